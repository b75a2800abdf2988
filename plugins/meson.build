# Each folder adds its sources and the names of its elements.
plugin_sources = files('plugin.c')
plugin_elements = []

subdir('adc')
subdir('audiomix')
subdir('common')
subdir('composite')
subdir('dac')
subdir('dtmf')
subdir('meeting')
subdir('mix')
subdir('motion')
subdir('source')
subdir('speaker')

element_calls = []
foreach name : plugin_elements
  element_calls += 'X (@0@)'.format(name)
endforeach
configure_file(output: 'elements.h',
  configuration: {'FOR_EACH_ELEMENT(X)': ' '.join(element_calls)})

plugin_install_dir = get_option('libdir') / 'gstreamer-1.0'
plugin_build_dir = meson.current_build_dir()
plugin = shared_module('gstquadmeet', plugin_sources,
  c_pch: 'common/precompiled.h',
  dependencies: [hw_dep, mixer_dep, gst_deps, gio_dep, pangocairo_dep,
    dependency('libqrencode', include_type: 'system')],
  install: true,
  install_dir: plugin_install_dir)

meson.add_devenv({'GST_PLUGIN_PATH': plugin_build_dir}, method: 'prepend')
