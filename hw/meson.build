hw_sources = []
# Kernels for one instruction set are a library of their own, as they need its compiler flags.
hw_kernel_libs = []
hw_deps = [glib_dep, math_dep, alsa_dep]

subdir('alsa')
subdir('composite')
subdir('pan')

hw_lib = static_library('hw', hw_sources,
  include_directories: root_include,
  dependencies: hw_deps,
  link_whole: hw_kernel_libs,
  pic: true)
hw_dep = declare_dependency(
  link_with: hw_lib,
  include_directories: root_include,
  dependencies: hw_deps)
