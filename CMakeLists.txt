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

set(kernels "${PROJECT_SOURCE_DIR}/fastail/kernels")
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${kernels}/targets.json")
file(READ "${kernels}/targets.json" settings)
string(JSON flags GET "${settings}" flags)
separate_arguments(flags)
# As in the wheel. The sanitizers' build asks for less, with a build type of None.
add_compile_options($<$<NOT:$<CONFIG:Debug,None>>:-O2> ${flags})

# The compiler knows the processor even where a toolchain file leaves it out.
include(CheckSymbolExists)
set(processor other)
foreach(candidate x86_64 aarch64)
    check_symbol_exists(__${candidate}__ "" FASTAIL_IS_${candidate})
    if(FASTAIL_IS_${candidate})
        set(processor ${candidate})
    endif()
endforeach()

# The topics that have a public kernel.
set(sources)
file(GLOB topics CONFIGURE_DEPENDS "${kernels}/*.c")
foreach(source IN LISTS topics)
    string(REGEX REPLACE "\\.c$" ".def" table "${source}")
    file(STRINGS "${table}" public_rows REGEX "^PUBLIC")
    if(public_rows)
        list(APPEND sources "${source}")
    endif()
endforeach()

add_library(fastail "${kernels}/dispatch/dispatch.c")
add_library(fastail::fastail ALIAS fastail)
target_compile_definitions(fastail PRIVATE FASTAIL_PUBLIC_ONLY)
target_include_directories(fastail PUBLIC
    "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/fastail/include>"
    "$<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>")
target_link_libraries(fastail PRIVATE m)
set_target_properties(fastail PROPERTIES POSITION_INDEPENDENT_CODE ON SOVERSION 0)

set(instruction_sets)
string(JSON count LENGTH "${settings}" ${processor})
math(EXPR last "${count} - 1")
foreach(index RANGE ${last})
    string(JSON target MEMBER "${settings}" ${processor} ${index})
    string(JSON flags GET "${settings}" ${processor} ${target})
    separate_arguments(flags)
    add_library(fastail_${target} OBJECT ${sources})
    target_compile_definitions(fastail_${target} PRIVATE FASTAIL_TARGET_${target} FASTAIL_PUBLIC_ONLY)
    target_compile_options(fastail_${target} PRIVATE ${flags})
    set_target_properties(fastail_${target} PROPERTIES POSITION_INDEPENDENT_CODE ON)
    target_sources(fastail PRIVATE $<TARGET_OBJECTS:fastail_${target}>)
    string(TOLOWER ${target} name)
    list(APPEND instruction_sets ${name})
endforeach()
list(REMOVE_ITEM instruction_sets fma) # it serves the scalar calls of the AVX sets

set(package "${CMAKE_INSTALL_LIBDIR}/cmake/fastail")
write_basic_package_version_file(fastail-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(TARGETS fastail EXPORT fastail)
install(EXPORT fastail NAMESPACE fastail:: FILE fastail-config.cmake DESTINATION "${package}")
install(FILES "${PROJECT_BINARY_DIR}/fastail-config-version.cmake" DESTINATION "${package}")
install(FILES fastail/include/fastail.h TYPE INCLUDE)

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
