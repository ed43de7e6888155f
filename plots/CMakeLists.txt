find_package(Boost CONFIG REQUIRED COMPONENTS iostreams filesystem)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_library(stepdyn_plots STATIC ${sources})
add_library(stepdyn::plots ALIAS stepdyn_plots)
set_target_properties(stepdyn_plots PROPERTIES EXPORT_NAME plots)
stepdyn_unite_folders(stepdyn_plots)
stepdyn_optimise_lightly(stepdyn_plots g)
set_source_files_properties(gnuplot.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
target_include_directories(stepdyn_plots PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)
target_include_directories(stepdyn_plots SYSTEM PRIVATE ${STEPDYN_GNUPLOT_IOSTREAM})

add_library(stepdyn_plots_detail INTERFACE)
target_include_directories(stepdyn_plots_detail INTERFACE .)
target_link_libraries(stepdyn_plots_detail INTERFACE stepdyn_detail)
target_link_libraries(stepdyn_plots PUBLIC stepdyn PRIVATE
  $<BUILD_INTERFACE:stepdyn_plots_detail> fmt::fmt Boost::iostreams Boost::filesystem)
