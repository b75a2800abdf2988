# The cross-build has no FFmpeg headers, and an emulator's timings would mean nothing.
if meson.is_cross_build()
  subdir_done()
endif

benchmark('video',
  executable('bench-video',
    files('chart.c', 'elements.c', 'ffmpeg.c', 'loops.c', 'main.c', 'scene.c'),
    override_options: ['optimization=3'],
    dependencies: [mixer_dep, gst_deps, dependency('gio-2.0'),
      dependency('libavfilter', include_type: 'system'),
      dependency('libavutil', include_type: 'system')]),
  depends: plugin, env: test_env, timeout: 900, verbose: true)
