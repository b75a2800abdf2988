mixer_sources += files('color.c', 'gather.c', 'kernels.c', 'readout.c', 'scaler.c', 'taps.c')

readout_instruction_sets = {'c': []}
if host_machine.cpu_family() == 'x86_64'
  readout_instruction_sets += {'avx2': ['-mavx2']}
elif host_machine.cpu_family() == 'aarch64'
  readout_instruction_sets += {'neon': []}
endif

# -O3 unrolls the loops over a box, and vectorises the plain C. With a sanitizer's checks in each
# copy, that would take minutes to compile.
foreach name, flags : readout_instruction_sets
  mixer_kernel_libs += static_library('readout-' + name, 'kernels-@0@.c'.format(name),
    c_args: flags,
    override_options: get_option('b_sanitize') == 'none' ? ['optimization=3'] : [],
    include_directories: root_include,
    dependencies: glib_dep,
    pic: true)
endforeach
