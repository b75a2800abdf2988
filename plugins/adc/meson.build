plugin_sources += files('frames.c', 'gstquadadc.c', 'outlet.c', 'seeking.c', 'stream.c', 'timebase.c')
plugin_elements += 'quadadc'
