# Cross-compiles the C library for 64-bit Windows with Clang and mingw-w64, and tests it in Wine.
set(CMAKE_SYSTEM_NAME Windows)
set(CMAKE_SYSTEM_PROCESSOR x86_64)
set(CMAKE_C_COMPILER clang)
set(CMAKE_C_COMPILER_TARGET x86_64-w64-mingw32)
set(CMAKE_RC_COMPILER x86_64-w64-mingw32-windres)
set(CMAKE_CROSSCOMPILING_EMULATOR wine)

# Clang links with mingw-w64's libgcc, but does not find Debian's on its own.
execute_process(COMMAND x86_64-w64-mingw32-gcc -print-libgcc-file-name OUTPUT_VARIABLE libgcc)
get_filename_component(libgcc "${libgcc}" DIRECTORY)
set(CMAKE_SHARED_LINKER_FLAGS_INIT "-L${libgcc} -static-libgcc")
set(CMAKE_EXE_LINKER_FLAGS_INIT "-L${libgcc} -static")
