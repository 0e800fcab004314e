# For tests/install: which versions find_package() accepts, and the example host on both targets.
# RELEASE is the version that is installed.
cmake_minimum_required(VERSION 3.19)
project(hosts CXX)

function(expect found)
  find_package(ltea-phy ${ARGN} QUIET)
  if(NOT ltea-phy_FOUND EQUAL found)
    message(SEND_ERROR "find_package(ltea-phy ${ARGN}) gave ${ltea-phy_FOUND}, not ${found}")
  endif()
endfunction()

expect(1)
expect(1 1.0)
expect(1 ${RELEASE} EXACT)
expect(1 1.0...${RELEASE})
expect(0 1.0...<${RELEASE})
expect(0 1.0 EXACT)
expect(0 0.9)
expect(0 1.999)
expect(0 2)

function(expect_refusal_by_another_architecture)
  set(CMAKE_SIZEOF_VOID_P 2)
  expect(0)
endfunction()
expect_refusal_by_another_architecture()

add_subdirectory(../../examples/cmake example)

find_package(ltea-phy REQUIRED)
add_executable(static_host ../../examples/cmake/host.cpp)
target_link_libraries(static_host PRIVATE ltea-phy::static)
