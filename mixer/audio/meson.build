# The flags let the compiler vectorise the loops marked "omp simd". No OpenMP runtime is used.
mixer_kernel_libs += static_library('audio',
  files('gain.c', 'limiter.c', 'playout.c', 'samples.c', 'stretch.c', 'track.c', 'voice.c'),
  c_args: ['-fopenmp-simd', '-fno-trapping-math'],
  include_directories: root_include,
  dependencies: [glib_dep, math_dep],
  pic: true)
