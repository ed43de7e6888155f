find_package(GTest REQUIRED)
find_package(benchmark REQUIRED)
find_package(rapidcheck REQUIRED)

add_library(stepdyn_test_support STATIC support/files.cpp support/process.cpp)
target_include_directories(stepdyn_test_support PUBLIC .)
target_link_libraries(stepdyn_test_support PUBLIC stepdyn_plots stepdyn_plots_detail)
target_compile_definitions(stepdyn_test_support PRIVATE
  STEPDYN_SOURCE="${PROJECT_SOURCE_DIR}" STEPDYN_PROGRAM="$<TARGET_FILE:stepdyn_program>")
add_dependencies(stepdyn_test_support stepdyn_program)

file(GLOB tests CONFIGURE_DEPENDS src/*.cpp analysis/*.cpp plots/*.cpp cli/*.cpp release/*_test.cpp)
add_executable(stepdyn_tests ${tests})
if(STEPDYN_UNITY AND NOT CMAKE_UNITY_BUILD)
  set_target_properties(stepdyn_tests PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 12)
endif()
stepdyn_precompile(stepdyn_tests <gmock/gmock.h> <nlohmann/json.hpp>)
target_compile_options(stepdyn_tests PRIVATE $<$<CONFIG:Release,Checked>:-O0>)
target_compile_definitions(stepdyn_tests PRIVATE $<$<BOOL:${STEPDYN_HAS_MPI}>:STEPDYN_HAS_MPI>)
target_link_libraries(stepdyn_tests PRIVATE
  stepdyn_test_support GTest::gmock GTest::gtest_main nlohmann_json::nlohmann_json rapidcheck)
include(GoogleTest)
gtest_discover_tests(stepdyn_tests DISCOVERY_TIMEOUT 60
  PROPERTIES ENVIRONMENT RC_PARAMS=seed=1 TIMEOUT 1500)

add_executable(stepdyn_release_program release/program.cpp)
target_link_libraries(stepdyn_release_program PRIVATE stepdyn::stepdyn)
target_compile_options(stepdyn_release_program PRIVATE -O0)
add_test(NAME Release.a_program_for_its_headers_passes COMMAND stepdyn_release_program)

add_executable(stepdyn_release_1_1_program release/1.1/program.cpp)
target_link_libraries(stepdyn_release_1_1_program PRIVATE stepdyn::plots)
target_compile_options(stepdyn_release_1_1_program PRIVATE -O0)
add_test(NAME Release.a_program_for_1_1_passes COMMAND stepdyn_release_1_1_program)

add_executable(stepdyn_same_bits kernels/same_bits.cpp)
target_link_libraries(stepdyn_same_bits PRIVATE stepdyn_core stepdyn_core_detail)
add_test(NAME Kernels.every_path_gives_the_scalar_bits COMMAND stepdyn_same_bits)

# Preloaded into the program, this makes a file system misbehave.
add_library(stepdyn_bad_disk MODULE support/bad_disk.cpp)
target_compile_options(stepdyn_bad_disk PRIVATE -fno-sanitize=all)
target_link_options(stepdyn_bad_disk PRIVATE -fno-sanitize=all)
target_link_libraries(stepdyn_bad_disk PRIVATE ${CMAKE_DL_LIBS})
target_compile_definitions(stepdyn_tests PRIVATE STEPDYN_BAD_DISK="$<TARGET_FILE:stepdyn_bad_disk>")
add_dependencies(stepdyn_tests
  stepdyn_release_program stepdyn_release_1_1_program stepdyn_same_bits stepdyn_bad_disk)

# An inline function from a wide kernel file could otherwise run on a processor that lacks it.
foreach(isa avx2 avx512)
  if(TARGET stepdyn_kernels_${isa} AND NOT STEPDYN_SANITIZE)
    add_test(NAME Kernels.${isa}_shares_no_function
      COMMAND ${CMAKE_NM} --defined-only --extern-only $<TARGET_OBJECTS:stepdyn_kernels_${isa}>)
    set_tests_properties(Kernels.${isa}_shares_no_function PROPERTIES
      PASS_REGULAR_EXPRESSION ${isa}_kernels FAIL_REGULAR_EXPRESSION " [TW] ")
  endif()
endforeach()

if(STEPDYN_PYTHON)
  find_package(Python REQUIRED COMPONENTS Interpreter)
  add_dependencies(stepdyn_tests stepdyn_python)
  file(GLOB python_tests CONFIGURE_DEPENDS python/test_*.py)
  foreach(file ${python_tests})
    get_filename_component(stem ${file} NAME_WE)
    add_test(NAME Python.${stem} COMMAND Python::Interpreter -B -m pytest -q ${file})
    set_tests_properties(Python.${stem} PROPERTIES TIMEOUT 1500 ENVIRONMENT
      "PYTHONPATH=${PROJECT_BINARY_DIR}/python;STEPDYN_PROGRAM=$<TARGET_FILE:stepdyn_program>")
  endforeach()
  add_test(NAME Release.a_script_for_1_1_passes
    COMMAND Python::Interpreter -B ${CMAKE_CURRENT_SOURCE_DIR}/release/1.1/script.py)
  set_tests_properties(Release.a_script_for_1_1_passes PROPERTIES
    ENVIRONMENT PYTHONPATH=${PROJECT_BINARY_DIR}/python)
endif()

file(GLOB benchmarks CONFIGURE_DEPENDS bench/*.cpp)
add_executable(stepdyn_bench EXCLUDE_FROM_ALL ${benchmarks})
set_source_files_properties(bench/plain_loop.cpp bench/plain_objectives.cpp
  PROPERTIES COMPILE_OPTIONS -O3)
target_link_libraries(stepdyn_bench PRIVATE stepdyn_test_support benchmark::benchmark_main)
if(STEPDYN_PYTHON)
  add_dependencies(stepdyn_bench stepdyn_python)
  target_compile_definitions(stepdyn_bench PRIVATE
    STEPDYN_PYTHON_COMMAND="PYTHONPATH=${PROJECT_BINARY_DIR}/python ${Python_EXECUTABLE}")
endif()

# With clang and STEPDYN_SANITIZE=fuzzer-no-link,address,undefined these link to libFuzzer.
foreach(reader formula system matrix table dataset objective)
  add_executable(fuzz_${reader} EXCLUDE_FROM_ALL fuzz/${reader}.cpp)
  target_link_libraries(fuzz_${reader} PRIVATE stepdyn stepdyn_detail -fsanitize=fuzzer)
endforeach()

add_executable(stepdyn_example EXCLUDE_FROM_ALL ../docs/examples/library/own_rule.cpp)
target_link_libraries(stepdyn_example PRIVATE stepdyn::stepdyn)
add_executable(stepdyn_figure_example EXCLUDE_FROM_ALL ../docs/examples/library/own_figure.cpp)
target_link_libraries(stepdyn_figure_example PRIVATE stepdyn::plots)
