/* Between the feature and its attendants. */

#pragma once

#include "ui/phone/attendant/attendant.h"
#include "ui/phone/attendant/prompts.h"

typedef struct {
  QmPrompts *prompts;
  GList *attendants;
} QmAttendants;

extern const QmFeature qm_attendant_feature;

/* None of these frees an attendant. */
void qm_attendant_hear (QmAttendant *self, const GstStructure *event);
void qm_attendant_prepare_for (QmAttendant *self, const QmRoomFile *file);
void qm_attendant_speak_if_waiting (QmAttendant *self);
