file(GLOB_RECURSE sources CONFIGURE_DEPENDS
     expr/*.cpp io/*.cpp numbers/*.cpp objectives/*.cpp rules/*.cpp solver/*.cpp text/*.cpp)
list(FILTER sources EXCLUDE REGEX "/io/(costs|datasets)/[^/]*$")
add_library(stepdyn_core STATIC ${sources} simd/block.cpp simd/c_compiler.cpp simd/c_source.cpp
            simd/denormals.cpp simd/dispatch.cpp simd/native_code.cpp)
target_link_libraries(stepdyn_core PRIVATE ${CMAKE_DL_LIBS})
stepdyn_precompile(stepdyn_core)
stepdyn_unite_folders(stepdyn_core "expr|rules|simd|io|text" "objectives|solver")
target_compile_features(stepdyn_core PUBLIC cxx_std_20)
target_include_directories(stepdyn_core PUBLIC
  $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
  $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)

# What the layers above, but not users, may include: this folder's own headers and their libraries.
add_library(stepdyn_core_detail INTERFACE)
target_include_directories(stepdyn_core_detail INTERFACE .)
target_link_libraries(stepdyn_core_detail INTERFACE Boost::headers Eigen3::Eigen fmt::fmt)
target_link_libraries(stepdyn_core PRIVATE
  $<BUILD_INTERFACE:stepdyn_core_detail> fmt::fmt ZLIB::ZLIB stepdyn::mpfr stepdyn::sleef)

# Formulas and tables of costs are short, and most of the time of a data set goes to text/.
file(GLOB_RECURSE reader_sources CONFIGURE_DEPENDS parse/*.cpp io/costs/*.cpp io/datasets/*.cpp)
add_library(stepdyn_readers OBJECT ${reader_sources})
stepdyn_unite_folders(stepdyn_readers "parse|io")
stepdyn_optimise_lightly(stepdyn_readers g)
target_include_directories(stepdyn_readers PRIVATE include)
target_link_libraries(stepdyn_readers PRIVATE stepdyn_core_detail)
target_sources(stepdyn_core PRIVATE $<TARGET_OBJECTS:stepdyn_readers>)

# The kernels, once for each instruction set. They are always optimised, so that xsimd's helpers
# are inlined and none is left for the linker to share between instruction sets.
function(add_kernels isa architecture)
  set(target stepdyn_kernels_${isa})
  add_library(${target} OBJECT simd/kernels.cpp)
  target_include_directories(${target} PRIVATE .)
  target_link_libraries(${target} PRIVATE xsimd stepdyn::sleef)
  target_compile_definitions(${target} PRIVATE STEPDYN_KERNELS=${isa}_kernels
    $<$<BOOL:${architecture}>:STEPDYN_ARCH=${architecture}>)
  target_compile_options(${target} PRIVATE -O3 -fno-math-errno ${ARGN})
  target_sources(stepdyn_core PRIVATE $<TARGET_OBJECTS:${target}>)
endfunction()

add_kernels(scalar "" -fno-tree-vectorize)
if(CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
  add_kernels(portable sse2)
  add_kernels(avx2 avx2 -mavx2)
  add_kernels(avx512 avx512f -mavx512f ${avx512_warnings})
elseif(CMAKE_SYSTEM_PROCESSOR MATCHES "aarch64|arm64")
  add_kernels(portable neon64)
else()
  add_kernels(portable "")
endif()
