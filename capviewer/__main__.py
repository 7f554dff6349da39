import multiprocessing
import sys

from capviewer.cli.main import main

if __name__ == "__main__":
    multiprocessing.freeze_support()  # the desktop bundle starts batch workers through here
    sys.exit(main())
