plugin_sources += files('frames.c', 'gstquadadc.c', 'outlet.c', 'seeking.c', 'timebase.c')
plugin_elements += 'quadadc'
