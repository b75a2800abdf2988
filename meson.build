project('quadmeet', 'c',
  version: '0.1.0',
  license: 'LGPL-2.1-or-later',
  meson_version: '>= 1.0',
  default_options: ['c_std=gnu11', 'warning_level=2', 'buildtype=debugoptimized'])

cc = meson.get_compiler('c')
add_project_arguments(
  '-D_GNU_SOURCE',
  '-DQM_VERSION="@0@"'.format(meson.project_version()),
  '-fvisibility=hidden',
  '-Wmissing-prototypes',
  '-Wno-missing-field-initializers',
  '-Wno-unused-parameter',
  '-Wshadow',
  '-Wvla',
  language: 'c')

# Headers are included by their path from here, so that a layer's dependencies are plain to see.
root_include = include_directories('.')

gst_version = '>= 1.22'
math_dep = cc.find_library('m')
yuv_dep = cc.find_library('yuv', has_headers: 'libyuv.h')
glib_dep = dependency('glib-2.0', version: '>= 2.74', include_type: 'system')
gio_dep = dependency('gio-unix-2.0', include_type: 'system')
alsa_dep = dependency('alsa', include_type: 'system')
pangocairo_dep = dependency('pangocairo', include_type: 'system')
gst_deps = []
foreach name : ['', '-base', '-app', '-audio', '-video', '-pbutils']
  gst_deps += dependency('gstreamer@0@-1.0'.format(name), version: gst_version,
    include_type: 'system')
endforeach

# For every executable.
sanitizer_dep = declare_dependency()
foreach name : ['address', 'thread']
  if get_option('b_sanitize').contains(name)
    sanitizer_dep = declare_dependency(link_whole: static_library('sanitizer',
      'tests/helpers/@0@-sanitizer.c'.format(name), dependencies: [gio_dep, gst_deps]))
  endif
endforeach

subdir('hw')
subdir('mixer')
subdir('plugins')
subdir('ui')
subdir('data')
if get_option('tests')
  subdir('tests')
endif
