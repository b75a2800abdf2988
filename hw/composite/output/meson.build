hw_sources += files('command.c', 'encoder.c', 'inserter.c', 'sync-generator.c', 'trace.c')

# -O3 vectorises the loops over a line.
hw_kernel_libs += static_library('composite-output', 'dac.c', 'modulator.c', 'readout.c',
  override_options: ['optimization=3'],
  include_directories: root_include,
  dependencies: glib_dep,
  pic: true)
