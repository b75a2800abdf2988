/* Passwords, which are kept only as hashes, and random secrets. From any thread. */

#pragma once

#include <glib.h>

#define QM_PASSWORD_MIN_CHARACTERS 8
#define QM_PASSWORD_MAX_BYTES 256

/* With yescrypt and a new salt. Both take tens of milliseconds, by design. */
gchar *qm_password_hash (const gchar *password, GError **error);
gboolean qm_password_matches (const gchar *password, const gchar *hash);

gboolean qm_password_is_hash (const gchar *text);

/* 192 random bits, as hexadecimal digits. */
gchar *qm_secret_new (void);
/* The time it takes tells nothing of where the two differ. */
gboolean qm_secrets_match (const gchar *secret, const gchar *other);
