/* A camera's threshold, area and mask: the room file's, or what a command has put in their place.
 * The later change wins, so editing a key in the file ends what a command did to it. */

#pragma once

#include "ui/settings/file.h"

#define QM_THRESHOLD_RANGE 0, 255
#define QM_AREA_RANGE 0, 100, "%"

/* Each is this and the name of a property of quadmotion. */
#define QM_TUNING_PREFIX "motion-"
extern const QmKey qm_tuning_keys[];

typedef struct {
  gchar *station, *key, *value;
  gchar *replaces; /* the room file's value at the time */
} QmChange;

/* An empty array of QmChange. */
GArray *qm_tuning_new (void);

/* Copies the texts. Fails if the key is unknown, or cannot have the value. */
gboolean qm_tuning_add (GArray *tuning, const gchar *station, const gchar *key, const gchar *value,
    const gchar *replaces, GError **error);

/* @station is a section of the room file. A @value of NULL goes back to what that says. */
gboolean qm_tuning_set (GArray *tuning, const QmSettings *station, const gchar *key,
    const gchar *value, GError **error);
const gchar *qm_tuning_get (const GArray *tuning, const QmSettings *station, const gchar *key);
gboolean qm_tuning_has_changed (const GArray *tuning, const QmSettings *station);

/* Drops the changes whose key has been edited in @file, or whose station is gone. */
void qm_tuning_follow (GArray *tuning, const QmRoomFile *file);

/* Any spelling of a mask as hex digits, or as "" if it hides nothing. */
gchar *qm_tuning_spell_mask (const gchar *text, GError **error);
