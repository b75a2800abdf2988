helpers_deps = [ui_dep,
  dependency('x11', include_type: 'system'),
  dependency('gstreamer-check-1.0', include_type: 'system'),
  dependency('gstreamer-rtsp-server-1.0', include_type: 'system')]
helpers_dep = declare_dependency(
  link_with: static_library('helpers',
    files('baresip.c', 'browser.c', 'clapper.c', 'desk.c', 'frames.c', 'hacktv.c', 'meeting.c',
      'pipeline.c', 'room.c', 'sound.c'),
    dependencies: helpers_deps),
  # There are over a hundred programs to link, and gold takes half the time.
  link_args: cc.get_supported_link_arguments('-fuse-ld=gold'),
  dependencies: [helpers_deps, sanitizer_dep])
