/* Reading a value in the ways that people write it. */

#pragma once

#include "ui/settings/settings.h"

/* @text in the one form that the getters read, or NULL with what @key takes instead. */
gchar *qm_value_parse (const QmKey *key, const gchar *text, const gchar *folder, GError **error);
