from enum import IntEnum


class ExitCode(IntEnum):
    OK = 0
    INTERNAL = 1
    USAGE = 2
    BAD_DATA = 3
    TOO_LITTLE_DATA = 4
    NO_ACCESS = 5
    PARTIAL = 6
    INTERRUPTED = 130


EXPLANATION = """exit codes:
  0 done, perhaps with warnings   3 the data cannot be read     6 some groups or files failed
  1 an internal error             4 too little data           130 interrupted
  2 a bad or missing option       5 a file or a scheduler cannot be reached"""
