cmake_minimum_required(VERSION 3.20)
project(sirfast LANGUAGES CXX)

option(SIRFAST_PYTHON "Build the Python module" ON)
option(SIRFAST_TESTS "Build the core's own tests" OFF)
option(SIRFAST_FUZZ "Build the libFuzzer target" OFF)
option(SIRFAST_UNITY "Compile each folder of the core as one file, which is quicker" OFF)
option(SIRFAST_VECTOR_KERNELS "Compile the kernels for AVX2, AVX-512 or NEON too" ON)
# The sanitizer presets need this: the kernels' inlined temporaries would take minutes to compile.
set(SIRFAST_KERNEL_OPTIONS "" CACHE STRING "Further compiler options for the vector kernels")

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)

if(MSVC)
  add_compile_options(/W3 /utf-8 /permissive- /bigobj)
  # A machine may lack the C++ runtime's DLL, or another package may have loaded an older one.
  set(CMAKE_MSVC_RUNTIME_LIBRARY "MultiThreaded$<$<CONFIG:Debug>:Debug>")
else()
  # Only the multiply-adds that we write are fused, so a formula rounds alike wherever it is inlined.
  add_compile_options(-Wall -Wextra -Wshadow -Wno-psabi -ffp-contract=off -fno-math-errno)
endif()

if(MINGW)
  # GCC cannot align the stack for AVX on Windows (its bug 54412).
  add_compile_options(-Wa,-muse-unaligned-vector-move)
endif()

find_package(Threads REQUIRED)
if(SIRFAST_PYTHON)
  find_package(Python REQUIRED COMPONENTS Interpreter Development.Module)
else()
  find_package(Python COMPONENTS Interpreter)
endif()

function(find_python_package name result)
  execute_process(
    COMMAND "${Python_EXECUTABLE}" -c
            "import importlib.util as u; print(u.find_spec('${name}').submodule_search_locations[0])"
    OUTPUT_VARIABLE folder OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)
  file(TO_CMAKE_PATH "${folder}" folder)
  set(${result} "${folder}" PARENT_SCOPE)
endfunction()

find_package(xsimd 14 CONFIG QUIET)
if(NOT xsimd_FOUND)
  find_python_package(pythran pythran_folder)
  add_library(xsimd INTERFACE)
  target_include_directories(xsimd SYSTEM INTERFACE "${pythran_folder}")
endif()

# Joins a target's sources by folder, so that headers are parsed once for each. Names in anonymous
# namespaces must then differ within a folder. Clang's analyzer follows a file into the sources that
# it includes only if its name holds "UnifiedSource".
function(unify target)
  if(SIRFAST_UNITY)
    set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
    foreach(source IN LISTS ARGN)
      cmake_path(GET source PARENT_PATH folder)
      cmake_path(GET folder FILENAME name)
      set_source_files_properties(${source} PROPERTIES UNITY_GROUP UnifiedSource_${name})
    endforeach()
  endif()
endfunction()

file(GLOB core_sources CONFIGURE_DEPENDS cpp/core/*.cpp cpp/core/*/*.cpp)
add_library(sirfast_core STATIC ${core_sources} cpp/simd/dispatch.cpp)
unify(sirfast_core ${core_sources})
target_include_directories(sirfast_core PUBLIC cpp)
target_link_libraries(sirfast_core PUBLIC Threads::Threads)
# Parsing these is about half of the time that the core takes to compile.
target_precompile_headers(sirfast_core PRIVATE <algorithm> <array> <cmath> <deque> <functional>
                          <memory> <numeric> <span> <stdexcept> <string> <vector>)

if(NOT MSVC)
  # The trend has one path, the same for every lane, so the compiler may fuse what it likes.
  set_source_files_properties(cpp/simd/trend/fit.cpp PROPERTIES COMPILE_OPTIONS -ffp-contract=fast)
endif()

# The kernels' sources, compiled once for an instruction set with the flags that follow its name.
# Only the scan's are worth compiling for AVX-512, which takes the others from AVX2.
function(add_kernels name)
  string(TOUPPER ${name} macro)
  add_library(kernels_${name} OBJECT cpp/simd/scan.cpp)
  if(NOT name STREQUAL avx512)
    target_sources(kernels_${name} PRIVATE cpp/simd/kernels.cpp cpp/simd/series/kernels.cpp
                                           cpp/simd/trend/fit.cpp)
  endif()
  target_include_directories(kernels_${name} PRIVATE cpp)
  target_link_libraries(kernels_${name} PRIVATE xsimd)
  target_compile_options(kernels_${name} PRIVATE ${ARGN} ${SIRFAST_KERNEL_OPTIONS})
  target_compile_definitions(kernels_${name} PRIVATE SIRFAST_TARGET=${name} SIRFAST_TARGET_${macro})
  target_sources(sirfast_core PRIVATE $<TARGET_OBJECTS:kernels_${name}>)
  target_compile_definitions(sirfast_core PRIVATE SIRFAST_HAS_${macro})
endfunction()

# Ask the compiler, not the host: the two differ in a cross build.
include(CheckCXXSourceCompiles)
check_cxx_source_compiles("#if defined(__x86_64__) || defined(_M_X64)\nint main() {}\n#endif" IS_X86_64)
check_cxx_source_compiles("#if defined(__aarch64__) || defined(_M_ARM64)\nint main() {}\n#endif" IS_ARM64)
add_kernels(baseline)
if(NOT SIRFAST_VECTOR_KERNELS)
  message(STATUS "Compiling only the baseline kernels")
elseif(IS_X86_64 AND MSVC)
  add_kernels(avx2 /arch:AVX2)
  add_kernels(avx512 /arch:AVX512)
elseif(IS_X86_64)
  add_kernels(avx2 -mavx2 -mfma)
  add_kernels(avx512 -mavx512f -mavx512cd -mavx512dq -mfma -mbmi2)
  # GCC 12 takes the undefined vectors of its own headers for mistakes (its bug 105593).
  target_compile_options(
    kernels_avx512 PRIVATE "$<$<CXX_COMPILER_ID:GNU>:-Wno-uninitialized;-Wno-maybe-uninitialized>")
elseif(IS_ARM64)
  add_kernels(neon)
endif()

if(SIRFAST_PYTHON)
  find_python_package(pybind11 pybind11_folder)
  find_package(pybind11 CONFIG REQUIRED HINTS "${pybind11_folder}")
  file(GLOB binding_sources CONFIGURE_DEPENDS cpp/bindings/*.cpp)
  # NO_EXTRAS leaves out link-time optimisation, which could mix code of two instruction sets.
  pybind11_add_module(_core NO_EXTRAS ${binding_sources})
  target_link_libraries(_core PRIVATE sirfast_core)
  # Parsing pybind11 is most of the cost of a binding file, so it is done once.
  set_target_properties(_core PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  target_compile_definitions(
    _core PRIVATE SIRFAST_COMPILER="${CMAKE_CXX_COMPILER_ID} ${CMAKE_CXX_COMPILER_VERSION}")
  install(TARGETS _core LIBRARY DESTINATION sirfast)
endif()

if(SIRFAST_TESTS)
  enable_testing()
  file(GLOB test_sources CONFIGURE_DEPENDS cpp/tests/*.cpp)
  # The linker would silently mix up two types of one name. Together, the compiler refuses them.
  file(GLOB_RECURSE headers CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR}/cpp cpp/core/*.hpp)
  list(JOIN headers "\"\n#include \"" includes)
  file(CONFIGURE OUTPUT all_headers.cpp CONTENT "#include \"${includes}\"\n")
  add_executable(core_tests ${test_sources} ${PROJECT_BINARY_DIR}/all_headers.cpp)
  unify(core_tests ${test_sources})
  target_link_libraries(core_tests PRIVATE sirfast_core)
  add_test(NAME core COMMAND core_tests)
  add_test(NAME core_baseline COMMAND core_tests)
  set_tests_properties(core_baseline PROPERTIES ENVIRONMENT SIRFAST_SIMD=baseline)
endif()

if(SIRFAST_FUZZ)
  add_executable(fuzz_tables fuzz/tables.cpp cpp/tests/wild_table.cpp)
  target_link_libraries(fuzz_tables PRIVATE sirfast_core -fsanitize=fuzzer)
endif()
