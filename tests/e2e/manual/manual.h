/* The README and the pages of docs/, read as tables and examples. */

#pragma once

#include <glib.h>
#include <string.h>

typedef struct {
  gchar *name; /* from the top of the checkout */
  gchar *text;
} Page;

/* One name in a row of a table that has a column "Default". */
typedef struct {
  const Page *page;
  gchar *name;
  gchar *fallback; /* without its backticks; NULL if the row has several names */
} Definition;

static GPtrArray *pages, *definitions;

static inline gchar *
read_source (const gchar *name)
{
  g_autofree gchar *path = g_test_build_filename (G_TEST_DIST, name, NULL);
  gchar *text = NULL;

  g_assert_true (g_file_get_contents (path, &text, NULL, NULL));
  return text;
}

/* The first group of each match. */
static inline GStrv
find_all (const gchar *pattern, const gchar *text)
{
  g_autoptr (GRegex) regex = g_regex_new (pattern, G_REGEX_MULTILINE, 0, NULL);
  g_autoptr (GMatchInfo) match = NULL;
  GPtrArray *found = g_ptr_array_new ();

  for (g_regex_match (regex, text, 0, &match); g_match_info_matches (match);
       g_match_info_next (match, NULL))
    g_ptr_array_add (found, g_match_info_fetch (match, 1));
  g_ptr_array_add (found, NULL);
  return (GStrv) g_ptr_array_free (found, FALSE);
}

static inline GStrv
split_row (const gchar *line)
{
  return g_regex_split_simple ("\\s*(?<!\\\\)\\|\\s*", line, 0, 0);
}

static inline void
read_table (const Page *page, const gchar *table)
{
  g_auto (GStrv) lines = g_strsplit (table, "\n", -1);
  g_auto (GStrv) headings = split_row (lines[0]);
  guint column = 1;

  while (headings[column] && !g_str_equal (headings[column], "Default"))
    column++;
  if (!headings[column] || g_regex_match_simple ("^(Option|Argument)", headings[1], 0, 0))
    return;

  for (GStrv line = lines + 2; **line; line++) {
    g_auto (GStrv) cells = split_row (*line);

    g_assert_cmpuint (g_strv_length (cells), >, column);

    g_auto (GStrv) names = find_all ("`([a-z0-9-]+)`", cells[column - 1]);
    g_auto (GStrv) value = find_all ("^`?([^`]+)`?$", cells[column]);

    for (GStrv name = names; *name; name++) {
      Definition definition = { page, g_strdup (*name), names[1] ? NULL : g_strdup (value[0]) };

      g_ptr_array_add (definitions, g_memdup2 (&definition, sizeof definition));
    }
  }
}

static inline void
read_page (const gchar *name)
{
  Page *page = g_memdup2 (&(Page){ g_strdup (name), read_source (name) }, sizeof *page);
  g_auto (GStrv) tables = find_all ("((?:^\\|.*\\n)+)", page->text);

  g_ptr_array_add (pages, page);
  for (GStrv table = tables; *table; table++)
    read_table (page, *table);
}

static inline void
read_manual (void)
{
  g_autofree gchar *folder = g_test_build_filename (G_TEST_DIST, "docs", NULL);
  g_autoptr (GDir) docs = g_dir_open (folder, 0, NULL);

  pages = g_ptr_array_new ();
  definitions = g_ptr_array_new ();
  read_page ("README.md");
  for (const gchar *file; (file = g_dir_read_name (docs));) {
    g_autofree gchar *name = g_build_filename ("docs", file, NULL);

    if (g_str_has_suffix (name, ".md"))
      read_page (name);
  }
}

static inline const Page *
find_page (const gchar *name)
{
  for (guint i = 0; i < pages->len; i++) {
    if (g_str_equal (((Page *) pages->pdata[i])->name, name))
      return pages->pdata[i];
  }
  return NULL;
}

/* Whether any page matches @format, in which %s is @literal. */
static inline gboolean G_GNUC_PRINTF (1, 0) manual_has (const gchar *format, const gchar *literal)
{
  g_autofree gchar *escaped = g_regex_escape_string (literal, -1);
  g_autofree gchar *pattern = g_strdup_printf (format, escaped);

  for (guint i = 0; i < pages->len; i++) {
    if (g_regex_match_simple (pattern, ((Page *) pages->pdata[i])->text, G_REGEX_MULTILINE, 0))
      return TRUE;
  }
  return FALSE;
}

/* Fails the case, and lets it go on to find the other differences. */
#define complain(...)                                                                              \
  G_STMT_START                                                                                     \
  {                                                                                                \
    g_test_message (__VA_ARGS__);                                                                  \
    g_test_fail ();                                                                                \
  }                                                                                                \
  G_STMT_END
