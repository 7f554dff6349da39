#!/bin/sh
# Add this folder's capviewer to the user's application menu. The folder stays where it is.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
menu="${XDG_DATA_HOME:-$HOME/.local/share}/applications"
mkdir -p "$menu"
{
    grep -v -e '^Exec=' -e '^Icon=' "$here/capviewer.desktop"
    printf 'Exec="%s/capviewer" %%f\nIcon=%s/capviewer.png\n' "$here" "$here"
} >"$menu/capviewer.desktop"
echo "Added $menu/capviewer.desktop"
