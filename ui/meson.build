# The way from the installed program to the installed plugin, so that the prefix can be moved.
up_to_prefix = '.'
foreach level : get_option('bindir').split('/')
  up_to_prefix = up_to_prefix / '..'
endforeach

program = executable('quadmeet',
  files(
    'cli/commentary.c',
    'cli/console.c',
    'cli/demo.c',
    'cli/main.c',
    'cli/mix.c',
    'cli/options.c',
    'cli/show.c',
    'cli/sources.c',
    'cli/suggest.c',
    'demo/figure.c',
    'demo/rooms.c',
    'demo/script.c',
    'demo/shapes.c',
    'demo/station.c',
    'demo/voice.c',
    'media/clip.c',
    'media/cutoff.c',
    'media/elements.c',
    'media/feed.c',
    'media/probe.c',
    'media/recording.c',
    'media/runner.c',
    'media/window.c',
  ),
  c_args: [
    '-DQM_INSTALLED_PLUGIN_DIR="@0@"'.format(up_to_prefix / plugin_install_dir),
    '-DQM_BUILT_PLUGIN_DIR="../plugins"',
  ],
  dependencies: [mixer_dep, gst_deps, gio_dep,
    dependency('cairo', include_type: 'system'),
    dependency('gstreamer-tag-1.0', include_type: 'system')],
  install: true)

alias_target('program', program, plugin)
