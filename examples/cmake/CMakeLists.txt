cmake_minimum_required(VERSION 3.13)
project(host CXX)

find_package(ltea-phy 1.1 REQUIRED)

add_executable(host host.cpp)
target_compile_features(host PRIVATE cxx_std_11)
target_link_libraries(host PRIVATE ltea-phy::ltea-phy) # Or ltea-phy::static.
