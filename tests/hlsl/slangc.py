"""slangc, which the slangpy wheel lacks: its library's own command line, in a process apart."""

import ctypes
import os
import sys

slang = ctypes.CDLL(os.environ["SLANG_LIBRARY"])
slang.spCreateSession.restype = slang.spCreateCompileRequest.restype = ctypes.c_void_p
slang.spGetDiagnosticOutput.restype = ctypes.c_char_p
session = ctypes.c_void_p(slang.spCreateSession(None))
request = ctypes.c_void_p(slang.spCreateCompileRequest(session))
slang["_Z28spSetCommandLineCompilerModePN5slang15ICompileRequestE"](request)
argv = (ctypes.c_char_p * len(sys.argv[1:]))(*map(os.fsencode, sys.argv[1:]))
failed = slang.spProcessCommandLineArguments(request, argv, len(argv)) or slang.spCompile(request)
sys.stderr.buffer.write(slang.spGetDiagnosticOutput(request))
sys.exit(bool(failed))
