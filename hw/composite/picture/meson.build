# These loops need -O3 to be vectorised, and their comparisons need floats that do not trap.
hw_kernel_libs += static_library('picture',
  'converter.c', 'demodulator.c', 'oscillator.c', 'quantiser.c', 'resampler.c', 'separator.c',
  c_args: '-fno-trapping-math',
  override_options: ['optimization=3'],
  include_directories: root_include,
  dependencies: hw_deps,
  pic: true)
