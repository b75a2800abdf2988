ui_sources += files('attendant.c', 'feature.c', 'prompts.c', 'wording.c')
# Ahead of the stations, so that a call lets go of one before a reload changes or removes it.
room_features = ['attendant'] + room_features
