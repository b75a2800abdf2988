plugin_sources += files('gstquaddtmf.c', 'samples.c')
plugin_elements += 'quaddtmf'
