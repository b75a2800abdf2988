mixer_sources = files('roster.c')
# Kernels for one instruction set are a library of their own, as they need its compiler flags.
mixer_kernel_libs = []
mixer_deps = [glib_dep, math_dep, yuv_dep]

subdir('audio')
subdir('dtmf')
subdir('layout')
subdir('meeting')
subdir('motion')
subdir('readout')

mixer_lib = static_library('mixer', mixer_sources,
  include_directories: root_include,
  dependencies: mixer_deps,
  link_whole: mixer_kernel_libs,
  pic: true)
mixer_dep = declare_dependency(
  link_with: mixer_lib,
  include_directories: root_include,
  dependencies: mixer_deps)
