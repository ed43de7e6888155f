stepdyn_require(CLI11 2.1)

# It sees the public headers only.
add_executable(stepdyn_program main.cpp command_line.cpp mpi_transport.cpp)
set_target_properties(stepdyn_program PROPERTIES
  OUTPUT_NAME stepdyn RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
target_link_libraries(stepdyn_program PRIVATE stepdyn::plots CLI11::CLI11 fmt::fmt)
stepdyn_optimise_lightly(stepdyn_program g)

if(STEPDYN_MPI)
  set(MPI_CXX_SKIP_MPICXX ON)
  find_package(MPI QUIET COMPONENTS CXX)
endif()
if(STEPDYN_MPI AND MPI_CXX_FOUND)
  target_link_libraries(stepdyn_program PRIVATE MPI::MPI_CXX)
  set_source_files_properties(mpi_transport.cpp PROPERTIES COMPILE_DEFINITIONS STEPDYN_HAS_MPI)
  set(STEPDYN_HAS_MPI ON PARENT_SCOPE)
endif()
