file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
# These folders spend their time in the solver, the analyses and the exact arithmetic that they call.
file(GLOB_RECURSE task_sources CONFIGURE_DEPENDS tasks/*.cpp paper_claims/*.cpp
     paper_experiments/*.cpp plot_data/*.cpp prover/*.cpp theorems/*.cpp)
# These spend most of it there, but have loops of their own.
file(GLOB_RECURSE study_sources CONFIGURE_DEPENDS comparison/*.cpp continuation/*.cpp
     rule_search/*.cpp)
list(REMOVE_ITEM sources ${task_sources} ${study_sources})

add_library(stepdyn STATIC ${sources})
add_library(stepdyn::stepdyn ALIAS stepdyn)
stepdyn_precompile(stepdyn)
stepdyn_unite_folders(stepdyn
  "dynamics|fixed_points|orbits|attractors|parallel|sweeps|storage|solver_check")
target_include_directories(stepdyn PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)

add_library(stepdyn_detail INTERFACE)
target_include_directories(stepdyn_detail INTERFACE .)
target_link_libraries(stepdyn_detail INTERFACE stepdyn_core_detail)
target_link_libraries(stepdyn PUBLIC stepdyn_core PRIVATE
  $<BUILD_INTERFACE:stepdyn_detail> fmt::fmt TBB::tbb Threads::Threads ZLIB::ZLIB stepdyn::flint
  stepdyn::mpfr)

function(add_light_part target level)
  add_library(${target} OBJECT ${ARGN})
  stepdyn_optimise_lightly(${target} ${level})
  target_include_directories(${target} PRIVATE include ../src/include)
  target_link_libraries(${target} PRIVATE stepdyn_detail nlohmann_json::nlohmann_json stepdyn::flint
    stepdyn::mpfr)
  target_sources(stepdyn PRIVATE $<TARGET_OBJECTS:${target}>)
endfunction()

add_light_part(stepdyn_studies 1 ${study_sources})
stepdyn_unite_folders(stepdyn_studies "comparison|continuation|rule_search")

add_light_part(stepdyn_tasks g ${task_sources})
stepdyn_unite_folders(stepdyn_tasks "prover|theorems|paper_claims|paper_experiments|plot_data")
target_compile_definitions(stepdyn_tasks PRIVATE STEPDYN_VERSION="${PROJECT_VERSION}")
