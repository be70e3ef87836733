#!/bin/sh
# Usage: run.sh FORMULA FOLDER. Prints the answer, and leaves a binary DRAT proof in FOLDER.
exec "$(dirname "$0")/satsolve" "$1" "$2/proof.out"
