cmake_minimum_required(VERSION 3.13)
project(host CXX)

find_package(PkgConfig REQUIRED)
pkg_check_modules(LTEA REQUIRED IMPORTED_TARGET ltea-phy>=1.0)

add_executable(host host.cpp)
target_compile_features(host PRIVATE cxx_std_11)
target_link_libraries(host PRIVATE PkgConfig::LTEA)
