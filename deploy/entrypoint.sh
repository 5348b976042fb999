#!/bin/sh
# numba reads a cache only where it can write, so the image's kernels are copied to such a place.
set -eu
mkdir -p "$NUMBA_CACHE_DIR"
cp -R /opt/kernels/. "$NUMBA_CACHE_DIR"
exec "$@"
