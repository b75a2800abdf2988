# This needs no card, and is also tested on its own.
speaker_logic = files('backlog.c', '../audiomix/gstquadaudioconvert.c', '../audiomix/gstquadaudiofeed.c')

plugin_sources += files('backlog.c', 'gstquadspeaker.c', 'player.c')
plugin_elements += 'quadspeaker'
