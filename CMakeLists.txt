cmake_minimum_required(VERSION 3.20)
project(stepdyn VERSION 1.1.0 LANGUAGES CXX
        DESCRIPTION "Step sizes of gradient methods as dynamical systems")

string(COMPARE EQUAL "${CMAKE_SOURCE_DIR}" "${PROJECT_SOURCE_DIR}" top_level)
option(STEPDYN_PROGRAM "Build the stepdyn program as well as the library" ${top_level})
option(STEPDYN_TESTS "Build the tests and benchmarks" OFF)
option(STEPDYN_PYTHON "Build the Python module" OFF)
option(STEPDYN_MPI "Use MPI in the program if it is found" ON)
option(STEPDYN_UNITY "Compile each folder as one unit, which shortens a first build" ON)
option(STEPDYN_WERROR "Treat warnings as errors" OFF)
set(STEPDYN_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined")

if(top_level)
  if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "The build type" FORCE)
  endif()
  # Only the kernels gain from -O3, and they ask for it themselves.
  string(REPLACE "-O3" "-O2" CMAKE_CXX_FLAGS_RELEASE "${CMAKE_CXX_FLAGS_RELEASE}")
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
elseif(NOT CMAKE_CXX_FLAGS MATCHES "(^| )-O")
  # A project that names no build type still gets a fast library, and keeps its own flags.
  add_compile_options("$<$<CONFIG:>:-O2;-DNDEBUG>")
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)

# Without fused multiply-adds, every compiler and instruction set rounds alike.
add_compile_options(-Wall -Wextra -Wconversion -ffp-contract=off)
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
  # g++ 12 warns falsely inside std::string, and inside its own AVX-512 header.
  add_compile_options(-Wno-restrict)
  set(avx512_warnings -Wno-uninitialized -Wno-maybe-uninitialized)
endif()
if(STEPDYN_WERROR)
  add_compile_options(-Werror)
endif()
if(STEPDYN_SANITIZE)
  add_compile_options(-fsanitize=${STEPDYN_SANITIZE} -fno-sanitize-recover=all)
  add_link_options(-fsanitize=${STEPDYN_SANITIZE})
endif()

# Some packages turn down a request for an earlier major version, so the version is compared here.
macro(stepdyn_require package oldest)
  find_package(${package} REQUIRED ${ARGN})
  if(${package}_VERSION VERSION_LESS ${oldest})
    message(FATAL_ERROR "stepdyn needs ${package} ${oldest} or later, not ${${package}_VERSION}")
  endif()
endmacro()

include(GNUInstallDirs)
list(APPEND CMAKE_MODULE_PATH ${PROJECT_SOURCE_DIR}/src/packaging)
stepdyn_require(Boost 1.74 CONFIG)
stepdyn_require(Eigen3 3.4)
stepdyn_require(fmt 9)
stepdyn_require(nlohmann_json 3.11)
stepdyn_require(StepdynFLINT 2.9)
stepdyn_require(StepdynMPFR 4)
stepdyn_require(StepdynSLEEF 3.5)
stepdyn_require(TBB 2021)
stepdyn_require(xsimd 8)
find_package(Threads REQUIRED)
find_package(ZLIB 1.2.9 REQUIRED)

# Parsing the standard library again for every file would be half of the build.
function(stepdyn_precompile target)
  target_precompile_headers(${target} PRIVATE <algorithm> <array> <cmath> <complex> <filesystem>
    <functional> <map> <memory> <optional> <random> <span> <string> <vector> <fmt/format.h> ${ARGN})
  # After loading a precompiled header, g++ 12 reads the intrinsics' headers as if it were
  # optimising. Eigen's prefetch then does not compile without -O, unless they were read beforehand.
  if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
    target_precompile_headers(${target} PRIVATE <emmintrin.h>)
  endif()
endfunction()

# The files of one folder share most of their templates, so they compile faster as one unit. Each
# further argument, such as "text|expr", names small folders that make one unit together.
function(stepdyn_unite_folders target)
  if(CMAKE_UNITY_BUILD OR NOT STEPDYN_UNITY)
    return()
  endif()
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
  get_target_property(files ${target} SOURCES)
  foreach(file ${files})
    get_filename_component(path ${file} ABSOLUTE)
    file(RELATIVE_PATH path ${PROJECT_SOURCE_DIR} ${path})
    string(REGEX MATCH "^[a-z_]+/([a-z_]+/)?" folder ${path})
    foreach(folders ${ARGN})
      if(folder MATCHES "/(${folders})/")
        set(folder ${folders})
      endif()
    endforeach()
    string(MAKE_C_IDENTIFIER ${folder} group)
    set_source_files_properties(${file} PROPERTIES UNITY_GROUP ${group})
  endforeach()
endfunction()

# Shortens the build of code that has no hot loop, with the level 1, or with g if it does no
# arithmetic to speak of. It is never 0, because the linker may keep this target's copy of an inline
# function for every caller.
function(stepdyn_optimise_lightly target level)
  target_compile_options(${target} PRIVATE $<$<CONFIG:,Release,Checked>:-O${level}>)
  # At -Og, g++ does too little analysis to tell that the value of a std::optional is set.
  if(level STREQUAL "g" AND CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
    target_compile_options(${target} PRIVATE -Wno-maybe-uninitialized)
  endif()
endfunction()

add_subdirectory(src)
add_subdirectory(analysis)
if(STEPDYN_PROGRAM)
  find_path(STEPDYN_GNUPLOT_IOSTREAM gnuplot-iostream.h REQUIRED)
  add_subdirectory(plots)
  add_subdirectory(src/cli)
else()
  # Built only for a project that links to it.
  find_path(STEPDYN_GNUPLOT_IOSTREAM gnuplot-iostream.h)
  if(STEPDYN_GNUPLOT_IOSTREAM)
    add_subdirectory(plots EXCLUDE_FROM_ALL)
  endif()
endif()
if(STEPDYN_PYTHON)
  add_subdirectory(src/python)
endif()
if(STEPDYN_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
if(top_level)
  include(src/packaging/install.cmake)
endif()
