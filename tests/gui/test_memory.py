"""A window that is open all day keeps nothing of what it showed before."""

import gc
import weakref

from PySide6.QtCore import QCoreApplication, QEvent

from capviewer.gui.teach.teaching_commands import open_teaching_window
from tests.support.driver import press_button


def is_freed(reference):
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    gc.collect()
    return reference() is None


def test_a_night_that_was_closed_is_freed(user, night):
    user.open(night)
    user.wait_for_detector()
    user.press("U", "Return", "V", "V")
    user.wait_for_checks()
    session = weakref.ref(user.session)
    assert not is_freed(session)
    user.menu("close")
    assert is_freed(session)


def test_the_step_of_a_lesson_that_was_left_is_freed(user):
    user.look_at(open_teaching_window())
    user.press("Space")
    session = weakref.ref(user.session)
    assert not is_freed(session)
    press_button(user.window.page, "Skip")
    assert is_freed(session)
