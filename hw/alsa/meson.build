hw_sources += files('controls.c', 'pcm-device.c')
