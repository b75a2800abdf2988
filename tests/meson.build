# Each folder adds to a list here. A test is named by its path, without the ending.
unit_tests = []
element_tests = []
e2e_tests = []

subdir('helpers')
foreach area : ['alarm', 'archive', 'attendant', 'audio', 'devices', 'dtmf', 'input', 'layout',
    'media', 'meeting', 'motion', 'output', 'pan', 'picture', 'readout', 'settings', 'still', 'web']
  subdir('unit' / area)
endforeach
foreach area : ['adc', 'audiomix', 'dac', 'dtmf', 'meeting', 'mix', 'motion', 'source', 'speaker']
  subdir('elements' / area)
endforeach
subdir('e2e')

gst_settings = {
  'GST_PLUGIN_PATH': plugin_build_dir,
  'GST_REGISTRY': meson.current_build_dir() / 'registry.bin',
}
registry_env = environment(gst_settings)
test_env = environment(gst_settings + {
  'G_TEST_BUILDDIR': meson.project_build_root(),
  'G_TEST_SRCDIR': meson.project_source_root(),
  'G_SLICE': 'always-malloc',
})

if get_option('b_sanitize') == 'thread'
  tsan = run_command(cc.cmd_array(), '-print-file-name=libtsan.so', check: true).stdout().strip()
  registry_env.set('LD_PRELOAD', tsan)
  registry_env.set('TSAN_OPTIONS', 'report_bugs=0')
  test_env.set('QM_TEST_PRELOAD', tsan)
  test_env.set('GST_REGISTRY_FORK', 'no')
elif get_option('b_sanitize') != 'none'
  # GStreamer's own programs need this to load our plugin.
  asan = run_command(cc.cmd_array(), '-print-file-name=libasan.so', check: true).stdout().strip()
  registry_env.set('LD_PRELOAD', asan)
  registry_env.set('ASAN_OPTIONS', 'detect_leaks=0')
  test_env.set('QM_TEST_PRELOAD', asan)
  test_env.set('GST_REGISTRY_FORK', 'no')
  # GCC 12's leak check can crash on the thread-local storage of plugins unless it leaves that alone.
  test_env.set('LSAN_OPTIONS', 'intercept_tls_get_addr=0', 'print_suppressions=0',
    'suppressions=' + meson.current_source_dir() / 'leaks.supp')
  test_env.set('UBSAN_OPTIONS', 'halt_on_error=1:print_stacktrace=1')
endif

# Scanned once here, so that no test loads every plugin on the machine.
custom_target('registry',
  command: [find_program('gst-inspect-1.0'), 'quadmeet'],
  env: registry_env,
  depends: plugin,
  capture: true,
  output: 'elements.txt',
  build_by_default: true)

# Long runs through code that other tests reach too. CI spares them the sanitizers.
simulations = ['dtmf/limits', 'dtmf/talk-off', 'media/endurance', 'picture/proof', 'speaker/drift']

suites = {'unit': unit_tests, 'elements': element_tests, 'e2e': e2e_tests}

# Compiled as one target, which is what shares a precompiled header. The library is never linked.
test_sources = []
foreach suite, names : suites
  foreach name : names
    test_sources += suite / name + '.c'
  endforeach
endforeach
test_objects = static_library('cases', test_sources,
  c_pch: '../ui/common/precompiled.h',
  dependencies: helpers_deps,
  build_by_default: false)

foreach suite, names : suites
  foreach name : names
    test(name,
      executable(suite + '-' + name.replace('/', '-'),
        objects: test_objects.extract_objects(suite / name + '.c'),
        dependencies: helpers_dep),
      suite: [suite] + (name in simulations ? ['simulation'] : []),
      env: test_env, protocol: 'tap', timeout: 300)
  endforeach
endforeach

subdir('bench')
subdir('fuzz')
subdir('soak')
subdir('vm')
