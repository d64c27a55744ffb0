# The C library on its own, without Python. See docs/embedding.md.
cmake_minimum_required(VERSION 3.19)

file(STRINGS pyproject.toml version REGEX "^version = ")
string(REGEX MATCH "[0-9]+(\\.[0-9]+)*" version "${version}")
project(fastail VERSION ${version} LANGUAGES C)

include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

option(FASTAIL_CHECKS "Build the checks of tests/c, for ctest" OFF)
if(NOT CMAKE_C_COMPILER_ID MATCHES "GNU|Clang" OR MSVC)
    message(FATAL_ERROR "fastail's kernels need the vector extensions of GCC or Clang.")
endif()
if(WIN32 AND CMAKE_C_COMPILER_ID STREQUAL "GNU")
    message(FATAL_ERROR "For Windows use Clang: GCC misaligns wide vectors on its stack.")
endif()

set(kernels "${PROJECT_SOURCE_DIR}/fastail/kernels")
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${kernels}/targets.json")
file(READ "${kernels}/targets.json" settings)

# The strings of an array in targets.json, as a list.
function(get_list name)
    string(JSON array GET "${settings}" ${ARGN})
    string(REGEX MATCHALL "[A-Za-z0-9_.]+" items "${array}")
    set(${name} ${items} PARENT_SCOPE)
endfunction()

string(JSON flags GET "${settings}" flags)
separate_arguments(flags)
# As in the wheel. The sanitizers' build asks for less, with a build type of None.
add_compile_options($<$<NOT:$<CONFIG:Debug,None>>:-O2> ${flags})
set(CMAKE_POSITION_INDEPENDENT_CODE ON)

# The compiler knows the processor even where a toolchain file leaves it out.
include(CheckSymbolExists)
set(processor other)
foreach(candidate x86_64 aarch64)
    check_symbol_exists(__${candidate}__ "" FASTAIL_IS_${candidate})
    if(FASTAIL_IS_${candidate})
        set(processor ${candidate})
    endif()
endforeach()

# The sources that public kernels need, and all.def, which lists their rows.
get_list(sources called_by_public_kernels)
list(TRANSFORM sources PREPEND "${kernels}/")
set(rows)
file(GLOB_RECURSE tables CONFIGURE_DEPENDS RELATIVE "${kernels}" "${kernels}/*.def")
foreach(table IN LISTS tables)
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${kernels}/${table}")
    string(APPEND rows "#include \"${table}\"\n")
    file(STRINGS "${kernels}/${table}" public_rows REGEX "^PUBLIC")
    string(REGEX REPLACE "\\.def$" ".c" source "${kernels}/${table}")
    if(public_rows AND EXISTS "${source}")
        list(APPEND sources "${source}")
    endif()
endforeach()
file(CONFIGURE OUTPUT generated/all.def CONTENT "${rows}")
include_directories("${kernels}" "${PROJECT_BINARY_DIR}/generated")
add_compile_definitions(FASTAIL_PUBLIC_ONLY)

add_library(fastail "${kernels}/dispatch/dispatch.c" "${kernels}/dispatch/interface.c")
add_library(fastail::fastail ALIAS fastail)
target_include_directories(fastail PUBLIC
    "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/fastail/include>"
    "$<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>")
target_link_libraries(fastail PRIVATE m)
set_target_properties(fastail PROPERTIES SOVERSION 0)
if(WIN32)
    set_target_properties(fastail PROPERTIES DEFINE_SYMBOL FASTAIL_DLL)
endif()

set(instruction_sets)
string(JSON count LENGTH "${settings}" instruction_sets ${processor})
math(EXPR last "${count} - 1")
foreach(index RANGE ${last})
    string(JSON name MEMBER "${settings}" instruction_sets ${processor} ${index})
    list(APPEND instruction_sets ${name})
    string(TOUPPER ${name} macro)
    target_compile_definitions(fastail PRIVATE FASTAIL_HAS_${macro})
    get_list(targets instruction_sets ${processor} ${name} targets)
    foreach(target IN LISTS targets)
        if(NOT TARGET fastail_${target})
            string(JSON flags GET "${settings}" targets ${target})
            separate_arguments(flags)
            add_library(fastail_${target} OBJECT ${sources})
            target_compile_definitions(fastail_${target} PRIVATE FASTAIL_TARGET_${target})
            target_compile_options(fastail_${target} PRIVATE ${flags})
            target_sources(fastail PRIVATE $<TARGET_OBJECTS:fastail_${target}>)
        endif()
    endforeach()
endforeach()

set(package "${CMAKE_INSTALL_LIBDIR}/cmake/fastail")
write_basic_package_version_file(fastail-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(TARGETS fastail EXPORT fastail)
install(EXPORT fastail NAMESPACE fastail:: FILE fastail-config.cmake DESTINATION "${package}")
install(FILES "${PROJECT_BINARY_DIR}/fastail-config-version.cmake" DESTINATION "${package}")
install(FILES fastail/include/fastail.h TYPE INCLUDE)

# Its paths are relative to the file itself, since the prefix may be given as late as the install.
set(pkgconfig "${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig")
file(RELATIVE_PATH headers "${pkgconfig}" "${CMAKE_INSTALL_FULL_INCLUDEDIR}")
file(CONFIGURE OUTPUT fastail.pc @ONLY CONTENT [[
Name: fastail
Description: Joint tail probabilities, fast and right to the last digits
Version: @PROJECT_VERSION@
Cflags: -I${pcfiledir}/@headers@
Libs: -L${pcfiledir}/.. -lfastail -lm
]])
install(FILES "${PROJECT_BINARY_DIR}/fastail.pc" DESTINATION "${CMAKE_INSTALL_LIBDIR}/pkgconfig")

if(FASTAIL_CHECKS)
    enable_testing()
    find_package(Threads REQUIRED)
    add_executable(check tests/c/check.c)
    target_link_libraries(check PRIVATE fastail::fastail Threads::Threads m)
    foreach(name IN LISTS instruction_sets)
        add_test(NAME ${name}
            COMMAND check "${PROJECT_SOURCE_DIR}/tests/data/kernel_cases.csv" hashes-${name}.txt)
        set_tests_properties(${name} PROPERTIES
            ENVIRONMENT FASTAIL_ISA=${name}
            SKIP_REGULAR_EXPRESSION "not an instruction set of this CPU")
    endforeach()
endif()
