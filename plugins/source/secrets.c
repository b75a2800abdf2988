#include "plugins/source/secrets.h"

#include <string.h>

#define MASK "***"
#define SECRET_KEY "(?:pass\\w*|pwd?|psw|token|secret|key|auth|sig|signature)=\\K"

/* Each matches just the secret. People paste passwords with "@", "/" and "#" unescaped, so the
 * user's part runs to the last "@": hiding too much is the lesser harm. */
#define USER_PART(any) "://[^:/\\s\\[]*:\\K" any "+(?=@)|://\\K[^:/@\\s]+(?=@)"
#define IN_URL USER_PART (".") "|" SECRET_KEY "[^&]+"
#define IN_PATH                                                                                    \
  "^(?:\\w+:)\\K[^/]\\S*(?=@)|[?&]" SECRET_KEY "[^&]+" /* a URL without its scheme                 \
                                                        */
#define IN_FRAGMENT USER_PART ("[^\\n ]") "|" SECRET_KEY "(?:\"[^\"]*\"?|'[^']*'?|[^&\\s]+)"

static GRegex *
secrets_of (const gchar *location)
{
  const gchar *pattern = strstr (location, "://") ? IN_URL : IN_PATH;

  return g_regex_new (g_str_has_prefix (location, "pipeline:") ? IN_FRAGMENT : pattern,
      G_REGEX_CASELESS | G_REGEX_RAW | G_REGEX_DOTALL, 0, NULL);
}

gchar *
gst_quad_secrets_hide (const gchar *location)
{
  if (!location)
    return NULL;

  g_autoptr (GRegex) secrets = secrets_of (location);
  g_autofree gchar *hidden = g_regex_replace_literal (secrets, location, -1, 0, MASK, 0, NULL);

  return g_utf8_make_valid (hidden ? hidden : MASK, -1);
}

static void
mask (GString *text, const gchar *secret)
{
  if (secret && *secret)
    g_string_replace (text, secret, MASK, 0);
}

gchar *
gst_quad_secrets_scrub (const gchar *text, const gchar *location)
{
  g_autoptr (GRegex) secrets = secrets_of (location);
  g_autoptr (GString) scrubbed = g_string_new (text);
  g_autoptr (GMatchInfo) match = NULL;

  g_regex_match (secrets, location, 0, &match);
  for (; g_match_info_matches (match); g_match_info_next (match, NULL)) {
    g_autofree gchar *secret = g_match_info_fetch (match, 0);
    g_autofree gchar *unquoted = g_shell_unquote (secret, NULL);
    g_autofree gchar *unescaped = g_uri_unescape_string (secret, NULL);
    g_autofree gchar *escaped = g_uri_escape_string (secret, NULL, FALSE);

    mask (scrubbed, secret);
    mask (scrubbed, unquoted);
    mask (scrubbed, unescaped);
    mask (scrubbed, escaped);
  }
  return g_utf8_make_valid (scrubbed->str, -1);
}
