/* The manual names all that the code has and nothing else, with the right defaults, and its
 * examples are accepted. */

#include "tests/e2e/manual/manual.h"
#include "tests/helpers/desk.h"
#include "ui/web/server/routes.h"

#define OWN_TYPE_PREFIX "GstQuad"

static gboolean
is_about_an_element (const Page *page)
{
  return g_str_has_prefix (page->name, "docs/quad");
}

/* Elements */

static void
expect_named (const Page *page, const gchar *kind, const gchar *name)
{
  g_autofree gchar *quoted = g_strdup_printf ("`%s`", name);

  if (!strstr (page->text, quoted))
    complain ("%s lacks the %s %s", page->name, kind, name);
}

/* Adds the properties of @type to @properties. The classes stay loaded. */
static void
check_type (const Page *page, GType type, GPtrArray *properties)
{
  guint n_properties, n_signals;
  g_autofree GParamSpec **specs =
      g_object_class_list_properties (g_type_class_ref (type), &n_properties);
  g_autofree guint *signals = g_signal_list_ids (type, &n_signals);

  for (guint i = 0; i < n_properties; i++) {
    g_ptr_array_add (properties, specs[i]);
    if (g_str_has_prefix (g_type_name (specs[i]->owner_type), OWN_TYPE_PREFIX))
      expect_named (page, "property", specs[i]->name);
  }
  for (guint i = 0; i < n_signals; i++)
    expect_named (page, "signal", g_signal_name (signals[i]));
}

/* A default in words, such as "none" or "5 s", is not compared. */
static gboolean
property_agrees (GParamSpec *spec, const gchar *fallback)
{
  g_auto (GValue) value = G_VALUE_INIT;

  g_value_init (&value, spec->value_type);
  return !fallback || strchr (fallback, ' ') || G_VALUE_HOLDS_STRING (&value) ||
      G_VALUE_HOLDS (&value, GST_TYPE_SAMPLE) || !gst_value_deserialize (&value, fallback) ||
      g_param_value_defaults (spec, &value);
}

static void
check_property (const Definition *definition, GPtrArray *properties)
{
  for (guint i = 0; i < properties->len; i++) {
    GParamSpec *spec = properties->pdata[i];

    if (g_str_equal (spec->name, definition->name) && property_agrees (spec, definition->fallback))
      return;
  }
  complain ("%s: no property %s has the default %s", definition->page->name, definition->name,
      definition->fallback);
}

static void
check_element (GstElementFactory *factory)
{
  g_autofree gchar *name = g_strdup_printf ("docs/%s.md", GST_OBJECT_NAME (factory));
  g_autoptr (GstElement) element = gst_object_ref_sink (gst_element_factory_create (factory, NULL));
  g_autoptr (GPtrArray) properties = g_ptr_array_new ();
  const Page *page = find_page (name);

  g_assert_nonnull (page);
  check_type (page, G_OBJECT_TYPE (element), properties);
  for (GList *link = gst_element_get_pad_template_list (element); link; link = link->next) {
    GstPadTemplate *template = link->data;
    GType type = GST_PAD_TEMPLATE_GTYPE (template);

    if (GST_PAD_TEMPLATE_PRESENCE (template) != GST_PAD_ALWAYS)
      expect_named (page, "pad", template->name_template);
    if (g_str_has_prefix (g_type_name (type), OWN_TYPE_PREFIX))
      check_type (page, type, properties);
  }
  for (guint i = 0; i < definitions->len; i++) {
    if (((Definition *) definitions->pdata[i])->page == page)
      check_property (definitions->pdata[i], properties);
  }
}

static void
test_elements (void)
{
  GList *factories = gst_registry_get_feature_list_by_plugin (gst_registry_get (), "quadmeet");

  g_assert_cmpuint (g_list_length (factories), >=, 7);
  for (GList *link = factories; link; link = link->next)
    check_element (link->data);
  gst_plugin_feature_list_free (factories);
}

/* The room file */

static GPtrArray *
list_keys (void)
{
  GPtrArray *keys = g_ptr_array_new ();

  for (const QmFeature *const *feature = qm_features; *feature; feature++) {
    for (const QmSectionSpec *spec = (*feature)->sections; spec && spec->type; spec++) {
      for (const QmKey *key = spec->keys; key && key->name; key++)
        g_ptr_array_add (keys, (gpointer) key);
    }
  }
  return keys;
}

/* Only a default that is a value of the key is compared. */
static gboolean
defines (const Definition *definition, const QmKey *key)
{
  const QmKey keys[] = { *key, { NULL } };
  g_autoptr (QmSettings) stated = qm_settings_new (NULL, 0, "/");
  g_autoptr (QmSettings) actual = qm_settings_new (NULL, 0, "/");

  if (is_about_an_element (definition->page) || !g_str_equal (definition->name, key->name))
    return FALSE;
  qm_settings_add_keys (stated, keys);
  qm_settings_add_keys (actual, keys);
  return !definition->fallback || !key->fallback || !*key->fallback ||
      !qm_settings_set (stated, key->name, definition->fallback, 0, NULL) ||
      qm_settings_agree_on (stated, actual, key->name);
}

static gboolean
is_defined_by (gconstpointer key, gconstpointer definition)
{
  return defines (definition, key);
}

static void
test_keys (void)
{
  g_autoptr (GPtrArray) keys = list_keys ();

  for (guint i = 0; i < keys->len; i++) {
    const QmKey *key = keys->pdata[i];

    if (!g_ptr_array_find_with_equal_func (definitions, key, (GEqualFunc) defines, NULL))
      complain ("No table has the key %s with the default %s", key->name, key->fallback);
  }
  for (guint i = 0; i < definitions->len; i++) {
    const Definition *definition = definitions->pdata[i];

    if (!is_about_an_element (definition->page) &&
        !g_ptr_array_find_with_equal_func (keys, definition, is_defined_by, NULL)) {
      complain ("%s: no key %s has the default %s", definition->page->name, definition->name,
          definition->fallback);
    }
  }
}

/* Commands and routes */

/* Calls @check with the first group of each match on each page. */
static void
check_each (const gchar *pattern, void (*check) (const Page *page, const gchar *found))
{
  guint n_found = 0;

  for (guint i = 0; i < pages->len; i++) {
    g_auto (GStrv) all = find_all (pattern, ((Page *) pages->pdata[i])->text);

    for (GStrv found = all; *found; found++, n_found++)
      check (pages->pdata[i], *found);
  }
  g_assert_cmpuint (n_found, >, 0);
}

static void
check_command (const Page *page, const gchar *name)
{
  if (!qm_features_find_command (name, NULL, NULL))
    complain ("%s: there is no command %s", page->name, name);
}

static void
test_commands (void)
{
  for (const QmFeature *const *feature = qm_features; *feature; feature++) {
    for (const QmRoomCommand *command = (*feature)->commands; command && command->name; command++) {
      if (!manual_has ("^\\|[^|]*`(quadmeet ctl )?%s[ `]", command->name))
        complain ("No table has the command %s", command->name);
    }
  }
  check_each ("quadmeet ctl (?:--json )?([a-z][a-z-]*)", check_command);
}

static void
check_path (const Page *page, const gchar *path)
{
  g_autofree gchar *parameter = NULL;
  const QmRoute *route = qm_routes_find ("GET", path, &parameter);

  if (!route)
    complain ("%s: there is no route %s", page->name, path);
  else if (g_str_equal (route->path, QM_COMMAND_PATH) && !g_str_equal (parameter, "COMMAND"))
    check_command (page, parameter);
}

static void
test_routes (void)
{
  for (const QmRoute *route = qm_routes; route->path; route++) {
    g_autofree gchar *stem = g_strndup (route->path, strcspn (route->path, "{"));

    /* The others serve our own pages, and are no promise to anyone. */
    if (g_str_has_prefix (stem, "/api/") && !manual_has ("`(GET |POST )?%s[A-Z?`]", stem))
      complain ("No page has the route %s", route->path);
  }
  check_each ("(/api/v1/[\\w/:.-]*\\w)", check_path);
}

/* Examples */

static void
check_room (const Page *page, const gchar *example)
{
  g_autoptr (TestFolder) folder = test_folder_new ();
  g_autofree gchar *path = g_build_filename (folder, "room.ini", NULL);
  g_autofree gchar *text = g_strconcat (*example == '[' ? "" : "[station A]\n", example, NULL);

  g_assert_true (g_file_set_contents (path, text, -1, NULL));

  g_autoptr (QmRoomFile) file = qm_features_read_file (path, NULL);

  if (qm_room_file_get_first_mistake (file))
    complain ("%s: %s", page->name, qm_room_file_get_first_mistake (file));
}

static void
test_room_files (void)
{
  check_each ("^```ini\\n((?:.*\\n)+?)```", check_room);
}

static void
check_pipeline (const Page *page, const gchar *example)
{
  g_autoptr (GError) error = NULL;
  g_auto (GStrv) words = NULL;

  g_assert_true (g_shell_parse_argv (example, NULL, &words, NULL));

  g_autoptr (GstElement) pipeline = gst_parse_launchv ((const gchar **) words, &error);

  if (pipeline)
    gst_object_ref_sink (pipeline);
  if (error)
    complain ("%s: %s", page->name, error->message);
}

static void
test_pipelines (void)
{
  check_each ("^gst-launch-1\\.0 (?:-\\w )*((?:[^|\\n]*\\\\\\n)*[^|\\n]*)", check_pipeline);
}

/* The way around */

static void
check_link (const Page *page, const gchar *link)
{
  g_autofree gchar *folder = g_path_get_dirname (page->name);
  g_auto (GStrv) parts = g_strsplit (link, "#", 2);
  g_autofree gchar *name = g_build_filename (*parts[0] ? folder : page->name, parts[0], NULL);

  if (!g_file_test (g_test_get_filename (G_TEST_DIST, name, NULL), G_FILE_TEST_EXISTS)) {
    complain ("%s links to %s, which is not there", page->name, link);
  } else if (parts[1]) {
    g_autofree gchar *target = read_source (name);
    g_autofree gchar *heading =
        g_strdup_printf ("^#+ \\W?%s\\W?$", g_strdelimit (parts[1], "-", '.'));

    if (!g_regex_match_simple (heading, target, G_REGEX_MULTILINE | G_REGEX_CASELESS, 0))
      complain ("%s links to %s, which has no such heading", page->name, link);
  }
}

static void
test_links (void)
{
  check_each ("\\]\\((?!https?:)([^)]+)\\)", check_link);
  for (guint i = 1; i < pages->len; i++) {
    const Page *page = pages->pdata[i];

    if (!strstr (find_page ("README.md")->text, page->name))
      complain ("The README does not lead to %s", page->name);
  }
}

static void
test_subcommands (Desk *desk)
{
  g_autofree gchar *man = read_source ("data/quadmeet.1.in");

  desk_run (desk, 0, "--help");

  g_auto (GStrv) names = find_all ("^  ([a-z]+) (?!COMMAND \\[)", desk->printed);

  g_assert_cmpuint (g_strv_length (names), >=, 9);
  for (GStrv name = names; *name; name++) {
    g_autofree gchar *entry = g_strdup_printf ("^\\.B[IR]? %s\\b", *name);

    if (!g_regex_match_simple (entry, man, G_REGEX_MULTILINE, 0))
      complain ("The man page lacks %s", *name);
    if (!manual_has ("quadmeet %s\\b", *name))
      complain ("No page has quadmeet %s", *name);
  }
}

int
main (int argc, char **argv)
{
  test_init (&argc, &argv);
  read_manual ();
  g_test_add_func ("/manual/elements-are-as-described", test_elements);
  g_test_add_func ("/manual/keys-are-as-described", test_keys);
  g_test_add_func ("/manual/commands-are-as-described", test_commands);
  g_test_add_func ("/manual/routes-are-as-described", test_routes);
  g_test_add_func ("/manual/room-files-pass-the-check", test_room_files);
  g_test_add_func ("/manual/pipelines-link", test_pipelines);
  g_test_add_func ("/manual/links-lead-somewhere", test_links);
  desk_add_test ("/manual/subcommands-are-described", test_subcommands);
  return g_test_run ();
}
