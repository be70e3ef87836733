#!/bin/sh
# Usage: run.sh FORMULA FOLDER. Prints the answer, and leaves a binary DSR proof in FOLDER. The
# competition checks that format with dsr-trim and srcheck, in builds that need --keep-new.
exec "$(dirname "$0")/satsolve" --sr --keep-new "$1" "$2/proof.out"
