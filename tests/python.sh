# Sets `python` to an interpreter that has NumPy. The first on the PATH may not be Debian's.
python=$(command -v python3)
"$python" -c 'import numpy' 2>/dev/null || python=/usr/bin/python3
