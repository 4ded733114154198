@echo off
rem Double-click this on Windows to open the course.
cd /d "%~dp0"
py -3 --version >nul 2>&1 && (set "PYTHON=py -3") || (set "PYTHON=python")
%PYTHON% --version >nul 2>&1 || (
  echo Python is not installed. Install Python 3.11 or later from python.org, then double-click this file again.
  pause
  exit /b 1
)
%PYTHON% start.py || pause
