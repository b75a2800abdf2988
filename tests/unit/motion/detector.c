/* The detector and the survey that calibrates it, on photographs and on painted scenes. */

#include "tests/unit/motion/lights.h"
#include "ui/calibrate/survey.h"

/* The original's sizes: 570 and 2660 samples of 26,624. */
#define PET(shade)                                                                                 \
  {                                                                                                \
    0.165F, 0.165F, 0.15F, 0.4F, shade                                                             \
  }
#define PERSON(shade)                                                                              \
  {                                                                                                \
    0.16F, 0.8F, -0.08F, 0.4F, shade                                                               \
  }
#define DARK 15
#define BRIGHT 245

enum {
  ASTRONAUT,
  ROOM,
  PANELS,
  WALL,
  N_BACKDROPS
};

static Backdrop backdrops[N_BACKDROPS];

/* Each of these plays a scene on the backdrops up to @last. */
static void
assert_quiet (Scene scene, gint last)
{
  for (scene.backdrop = backdrops; scene.backdrop <= &backdrops[last]; scene.backdrop++) {
    Outcome outcome = scene_play (&scene);

    g_assert_cmpfloat (outcome.alarm, ==, NEVER);
    g_assert_cmpfloat (outcome.covered, ==, NEVER);
  }
}

static void
assert_caught (Scene scene, gint last)
{
  for (scene.backdrop = backdrops; scene.backdrop <= &backdrops[last]; scene.backdrop++)
    g_assert_cmpfloat (scene_play (&scene).alarm, >, 0);
}

static void
assert_covered (Scene scene, gboolean covered)
{
  scene.seconds = CUE + 3;
  for (scene.backdrop = backdrops; scene.backdrop <= &backdrops[PANELS]; scene.backdrop++)
    g_assert_cmpint (scene_play (&scene).covered > 0, ==, covered);
}

static void
test_a_person_is_caught_within_a_second (void)
{
  assert_caught ((Scene){ .figure = PERSON (DARK) }, WALL);
  assert_caught ((Scene){ .figure = PERSON (BRIGHT) }, WALL);
  assert_caught ((Scene){ .figure = { 0.16F, 0.8F, -0.08F, 0.4F, 110, 100 } }, PANELS);
  assert_caught ((Scene){ .figure = { 0.16F, 0.8F, 0.3F, 0.08F, DARK } }, WALL);
}

static void
test_a_near_person_is_not_light (void)
{
  assert_caught ((Scene){ .figure = { 0.8F, 2, -0.4F, 1, 40, 25 } }, WALL);
  assert_caught ((Scene){ .figure = { 0.8F, 2, -0.4F, 3, 220, 10 } }, WALL);
}

static void
test_a_pet_and_noise_are_ignored (void)
{
  assert_quiet ((Scene){ .figure = PET (DARK), .seconds = 2.5 }, WALL);
  assert_quiet ((Scene){ .figure = PET (BRIGHT), .seconds = 2.5 }, WALL);
  assert_quiet ((Scene){ .figure = PET (DARK), .lighting = lamp }, WALL);
  assert_quiet ((Scene){ .noise = 30 }, WALL);
}

static void
test_lights_on_or_off_are_ignored (void)
{
  const Lighting lightings[] = { dimmed, nearly_out, out, burnt_out, lifted, crushed, gamma_raised,
    gamma_lowered, lamp, lamp_in_gloom, half_dimmed, sunbeam };

  for (guint i = 0; i < G_N_ELEMENTS (lightings); i++) {
    /* On a bare wall a beam with sharp edges is just like a thing. */
    gint last = lightings[i] == sunbeam ? PANELS : WALL;

    g_test_message ("lighting %u", i);
    assert_quiet ((Scene){ .lighting = lightings[i] }, last);
    assert_quiet ((Scene){ .lighting = lightings[i], .backwards = TRUE }, last);
  }
  assert_quiet ((Scene){ .lighting = dusk, .seconds = 3.5 }, WALL);
  assert_quiet ((Scene){ .lighting = exposure_settling, .seconds = 3.5 }, WALL);
}

static void
test_an_infrared_filter_is_ignored (void)
{
  assert_quiet ((Scene){ .infrared = TRUE }, WALL);
  assert_quiet ((Scene){ .infrared = TRUE, .backwards = TRUE }, WALL);
}

static void
test_a_person_is_caught_while_the_light_changes (void)
{
  const Lighting lightings[] = { burnt_out, dusk, exposure_settling, lamp };

  for (guint i = 0; i < G_N_ELEMENTS (lightings); i++)
    assert_caught ((Scene){ .figure = PERSON (DARK), .lighting = lightings[i] }, WALL);
  assert_caught ((Scene){ .figure = PERSON (BRIGHT), .lighting = dimmed }, WALL);
  assert_caught ((Scene){ .figure = PERSON (DARK), .infrared = TRUE }, WALL);
}

static void
test_a_pan_is_ignored (void)
{
  assert_quiet ((Scene){ .pan = 0.1F }, PANELS);
  assert_quiet ((Scene){ .pan = 1 }, PANELS);
  assert_quiet ((Scene){ .pan = 0.3F, .tilt = 0.2F, .lighting = dusk }, PANELS);
  assert_quiet ((Scene){ .jolt = 0.25F }, PANELS);
}

static void
test_a_mask_hides_only_its_part (void)
{
  QmMotionRule rule = QM_MOTION_RULE_INIT;

  g_assert_true (qm_mask_parse (&rule.mask, "0,0,50,100", NULL));
  assert_quiet ((Scene){ .figure = PERSON (DARK), .rule = &rule }, WALL);
  assert_caught ((Scene){ .figure = { 0.16F, 0.8F, 1.08F, -0.4F, DARK }, .rule = &rule }, WALL);
}

static void
test_a_cover_that_stays_is_reported (void)
{
  assert_covered ((Scene){ .lighting = grey_cloth }, TRUE);
  assert_covered ((Scene){ .lighting = slow_paint }, TRUE);
  assert_covered ((Scene){ .lighting = dark_hand }, TRUE);
  assert_covered ((Scene){ .lighting = passing_cloth }, FALSE);
}

static void
test_darkness_is_a_cover_only_if_asked (void)
{
  QmMotionRule rule = QM_MOTION_RULE_INIT;

  rule.dark_is_covered = TRUE;
  assert_covered ((Scene){ .lighting = out }, FALSE);
  assert_covered ((Scene){ .lighting = out, .rule = &rule }, TRUE);
  assert_covered ((Scene){ .lighting = nearly_out, .rule = &rule }, FALSE);
}

static GPtrArray *
film_new (Scene scene)
{
  GPtrArray *film = g_ptr_array_new_with_free_func (g_free);

  scene.backdrop = &backdrops[ROOM];
  for (gint frame = 0; frame < 4 * RATE; frame++) {
    QmShot *shot = g_new (QmShot, 1);

    scene_draw (&scene, frame, &shot->sketch);
    shot->time = frame * GST_SECOND / RATE;
    g_ptr_array_add (film, shot);
  }
  return film;
}

static void
test_the_threshold_clears_the_noise (void)
{
  g_autoptr (GPtrArray) film = film_new ((Scene){ .noise = 15 });
  QmStillness found = qm_survey_stillness (film, &(QmMask){ 0 });

  g_assert_cmpuint (found.noise, >=, 24);
  g_assert_cmpuint (found.noise, <=, 30);
  g_assert_cmpfloat_with_epsilon (found.threshold, 1.6 * found.noise, 1);
  g_assert_cmpuint (qm_mask_count (&found.restless) + qm_mask_count (&found.passing), ==, 0);
}

static void
test_a_passer_by_is_neither_noise_nor_masked (void)
{
  g_autoptr (GPtrArray) film = film_new ((Scene){ .figure = { 0.1F, 0.3F, -0.1F, 0.6F, DARK } });
  QmStillness found = qm_survey_stillness (film, &(QmMask){ 0 });

  g_assert_cmpuint (found.noise, <=, 6);
  g_assert_cmpuint (qm_mask_count (&found.restless), ==, 0);
  g_assert_true (qm_mask_has (&found.passing, QM_MASK_COLUMNS / 2, QM_MASK_ROWS / 2));
}

static void
test_the_area_lies_between_pet_and_person (void)
{
  const QmMotionRule rule = QM_MOTION_RULE_INIT;
  g_autoptr (GPtrArray) pet = film_new ((Scene){ .figure = PET (DARK) });
  g_autoptr (GPtrArray) person = film_new ((Scene){ .figure = PERSON (DARK) });

  g_assert_cmpfloat_with_epsilon (qm_survey_peak (pet, &rule), 2.14, 0.4);
  g_assert_cmpfloat_with_epsilon (qm_survey_peak (person, &rule), 10, 1);
  g_assert_cmpfloat_with_epsilon (qm_survey_choose_area (2.14, 10), 3.76, 0.01);
  g_assert_cmpfloat_with_epsilon (qm_survey_choose_area (4, 9), 6, 0.01);
  g_assert_cmpfloat_with_epsilon (qm_survey_choose_area (-1, 1), 0.38, 0.01);
  g_assert_cmpfloat_with_epsilon (qm_survey_choose_area (4, -1), 7.02, 0.01);
  g_assert_cmpfloat (qm_survey_choose_area (4, 4.5), ==, 0);
  g_assert_cmpfloat (qm_survey_choose_area (-1, 0), ==, 0);
}

int
main (int argc, char **argv)
{
  g_test_init (&argc, &argv, NULL);
  backdrop_load (&backdrops[ASTRONAUT], TEST_CLIP ("astronaut.png"));
  backdrop_load (&backdrops[ROOM], TEST_CLIP ("realshort.mp4"));
  backdrop_paint_panels (&backdrops[PANELS]);
  backdrop_paint_wall (&backdrops[WALL]);

  g_test_add_func (
      "/motion/a-person-is-caught-within-a-second", test_a_person_is_caught_within_a_second);
  g_test_add_func ("/motion/a-near-person-is-not-light", test_a_near_person_is_not_light);
  g_test_add_func ("/motion/a-pet-and-noise-are-ignored", test_a_pet_and_noise_are_ignored);
  g_test_add_func ("/motion/lights-on-or-off-are-ignored", test_lights_on_or_off_are_ignored);
  g_test_add_func ("/motion/an-infrared-filter-is-ignored", test_an_infrared_filter_is_ignored);
  g_test_add_func ("/motion/a-person-is-caught-while-the-light-changes",
      test_a_person_is_caught_while_the_light_changes);
  g_test_add_func ("/motion/a-pan-is-ignored", test_a_pan_is_ignored);
  g_test_add_func ("/motion/a-mask-hides-only-its-part", test_a_mask_hides_only_its_part);
  g_test_add_func ("/motion/a-cover-that-stays-is-reported", test_a_cover_that_stays_is_reported);
  g_test_add_func (
      "/motion/darkness-is-a-cover-only-if-asked", test_darkness_is_a_cover_only_if_asked);
  g_test_add_func ("/motion/the-threshold-clears-the-noise", test_the_threshold_clears_the_noise);
  g_test_add_func ("/motion/a-passer-by-is-neither-noise-nor-masked",
      test_a_passer_by_is_neither_noise_nor_masked);
  g_test_add_func (
      "/motion/the-area-lies-between-pet-and-person", test_the_area_lies_between_pet_and_person);
  return g_test_run ();
}
