# Gives find_package(fastail) the library that is installed with the Python package.

if(NOT TARGET fastail::fastail)
    get_filename_component(_fastail_root "${CMAKE_CURRENT_LIST_DIR}" DIRECTORY)
    add_library(fastail::fastail SHARED IMPORTED)
    set_target_properties(fastail::fastail PROPERTIES
        IMPORTED_LOCATION "${_fastail_root}/lib/libfastail${CMAKE_SHARED_LIBRARY_SUFFIX}"
        INTERFACE_INCLUDE_DIRECTORIES "${_fastail_root}/include")
    unset(_fastail_root)
endif()
