mixer_sources += files('decimator.c', 'judge.c', 'keys.c', 'receiver.c', 'spectrum.c')
