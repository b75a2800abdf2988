hw_sources += files('command.c', 'encoder.c', 'inserter.c', 'sweep.c', 'sync-generator.c')

# -O3 vectorises the loops over a line, and the other flags let it clip without branches.
hw_kernel_libs += static_library('composite-output', 'dac.c', 'modulator.c', 'readout.c',
  c_args: ['-ffinite-math-only', '-fno-signed-zeros', '-fno-trapping-math'],
  override_options: ['optimization=3'],
  include_directories: root_include,
  dependencies: glib_dep,
  pic: true)
