#!/bin/sh
# Double-click this on macOS to open the course.
cd "$(dirname "$0")" || exit 1
# A new window may not yet know where python.org's installer and Homebrew put Python.
PATH="/Library/Frameworks/Python.framework/Versions/Current/bin:/opt/homebrew/bin:$PATH"
if ! command -v python3 >/dev/null; then
  echo "Python is not installed. Install Python 3.11 or later from python.org, then double-click this file again."
  exit 1
fi
exec python3 start.py "$@"
