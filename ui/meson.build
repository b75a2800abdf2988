# Each folder adds its sources, what they depend on, and the names of its features of the room.
ui_sources = []
ui_deps = [hw_dep, mixer_dep, gst_deps, gio_dep]
foreach name : ['cairo', 'gstreamer-tag-1.0', 'json-glib-1.0', 'libsystemd']
  ui_deps += dependency(name, include_type: 'system')
endforeach
room_features = []

subdir('calibrate')
subdir('cli')
subdir('common')
subdir('demo')
subdir('devices')
subdir('media')
subdir('room')
subdir('phone')
subdir('settings')
subdir('still')
subdir('web')

feature_calls = []
foreach name : room_features
  feature_calls += 'X (@0@)'.format(name)
endforeach
configure_file(output: 'room-features.h',
  configuration: {'FOR_EACH_FEATURE(X)': ' '.join(feature_calls)})

# The way from the installed program to the installed plugin, so that the prefix can be moved.
up_to_prefix = '.'
foreach level : get_option('bindir').split('/')
  up_to_prefix = up_to_prefix / '..'
endforeach

ui_dep = declare_dependency(
  link_with: static_library('ui', ui_sources,
    c_pch: 'common/precompiled.h',
    c_args: [
      '-DQM_INSTALLED_PLUGIN_DIR="@0@"'.format(up_to_prefix / plugin_install_dir),
      '-DQM_BUILT_PLUGIN_DIR="../plugins"',
    ],
    dependencies: ui_deps),
  dependencies: ui_deps)

program = executable('quadmeet', 'cli/main.c', dependencies: [ui_dep, sanitizer_dep], install: true)
alias_target('program', program, plugin)
