#include "ui/common/suggest.h"

#include <string.h>

#define MAX_SLIPS 2

/* Whether at most @slips letters that are wrong, missing, extra or swapped turn @a into @b. */
static gboolean
is_within (const gchar *a, const gchar *b, guint slips)
{
  for (; *a && g_ascii_tolower (*a) == g_ascii_tolower (*b); a++)
    b++;
  if (!*a || !*b)
    return strlen (a) + strlen (b) <= slips;
  if (slips-- == 0)
    return FALSE;
  return is_within (a + 1, b + 1, slips) || is_within (a + 1, b, slips) ||
      is_within (a, b + 1, slips) ||
      (a[0] == b[1] && a[1] == b[0] && is_within (a + 2, b + 2, slips));
}

const gchar *
qm_suggest (const gchar *word, const gchar *const *choices)
{
  for (guint slips = 0; slips <= MAX_SLIPS; slips++) {
    for (const gchar *const *choice = choices; *choice; choice++) {
      if (2 * (gsize) slips < strlen (*choice) && is_within (word, *choice, slips))
        return *choice;
    }
  }
  return NULL;
}
