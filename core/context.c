/* Contexts: the folders that are searched, and the plugins loaded from them so far. */
#define _GNU_SOURCE /* for dladdr */
#include "descriptor.h"
#include "machine.h"
#include "words.h"

#include <dirent.h>
#include <dlfcn.h>
#include <errno.h>
#include <limits.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

enum { MOST_FOLDERS = 256, PATH_ROOM = PATH_MAX + 2 * RF_MAX_NAME };

typedef struct loaded {
    struct loaded *next;
    rf_host *memory; /* holds this struct too */
    bool searched;   /* it is the one that the search finds under its name */
    rf_plugin plugin;
} loaded;

struct rf_context {
    rf_vector_level vector;
    size_t folder_count;
    char *folders[MOST_FOLDERS]; /* absolute, in search order, none twice */
    pthread_mutex_t lock;        /* guards `plugins` */
    loaded *plugins[RF_KIND_COUNT];
};

const char *rf_version(void)
{
    return RHOFLUX_VERSION;
}

static rf_status out_of_memory(rf_error *error)
{
    rf_error_set(error, RF_NO_MEMORY, NULL, "out of memory");
    return RF_NO_MEMORY;
}

/* A folder that is not there is left out, unless the caller `named` it. */
static rf_status add_folder(rf_context *context, const char *folder, bool named, rf_error *error)
{
    char path[PATH_MAX];
    struct stat facts;
    if (realpath(folder, path) == NULL || stat(path, &facts) != 0 || !S_ISDIR(facts.st_mode)) {
        return named ? rf_error_set(error, RF_IO, NULL, "there is no plugin folder \"%s\"", folder)
                     : RF_OK;
    }
    for (size_t k = 0; k < context->folder_count; k++) {
        if (strcmp(context->folders[k], path) == 0) {
            return RF_OK;
        }
    }
    if (context->folder_count == MOST_FOLDERS) {
        return rf_error_set(error, RF_INVALID, NULL, "at most %d plugin folders are allowed",
                            MOST_FOLDERS);
    }
    char *copy = strdup(path);
    if (copy == NULL) {
        return out_of_memory(error);
    }
    context->folders[context->folder_count++] = copy;
    return RF_OK;
}

static rf_status add_folders(rf_context *context, size_t count, const char *const *folders,
                             rf_error *error)
{
    char path[PATH_ROOM];
    for (size_t k = 0; k < count; k++) {
        RF_TRY(add_folder(context, folders[k], true, error));
    }
    const char *next = getenv("RHOFLUX_PLUGIN_PATH"); /* NOLINT(concurrency-mt-unsafe): only read */
    while (next != NULL && *next != '\0') {
        const size_t length = strcspn(next, ":");
        if (length > 0 && length < PATH_MAX) {
            (void)snprintf(path, sizeof path, "%.*s", (int)length, next);
            RF_TRY(add_folder(context, path, false, error));
        }
        next += length + strspn(next + length, ":");
    }
    /* A name without a slash is a program's, and says nothing of where it is. */
    static const char anchor = 0;
    Dl_info library;
    if (dladdr(&anchor, &library) == 0 || strchr(library.dli_fname, '/') == NULL ||
        realpath(library.dli_fname, path) == NULL) {
        return RF_OK;
    }
    stpcpy(strrchr(path, '/'), "/rhoflux/plugins");
    return add_folder(context, path, false, error);
}

/* The C library hands freed memory back to the system until it has seen a large block come and go.
 * A small price would otherwise spend a third of its time on faulting the same pages in again. */
static void settle_allocator(void)
{
    void *volatile block = malloc((size_t)12 << 20);
    free(block);
}

rf_status rf_context_create(size_t folder_count, const char *const *folders, rf_context **context,
                            rf_error *error)
{
    settle_allocator();
    *context = NULL;
    rf_context *made = calloc(1, sizeof *made);
    if (made == NULL || pthread_mutex_init(&made->lock, NULL) != 0) {
        free(made);
        return out_of_memory(error);
    }
    rf_status status = rf_machine_vector_level(&made->vector, error);
    if (status == RF_OK) {
        status = add_folders(made, folder_count, folders, error);
    }
    if (status == RF_OK) {
        *context = made;
    } else {
        rf_context_destroy(made);
    }
    return status;
}

void rf_context_destroy(rf_context *context)
{
    if (context == NULL) {
        return;
    }
    for (int kind = 0; kind < RF_KIND_COUNT; kind++) {
        for (loaded *each = context->plugins[kind]; each != NULL;) {
            rf_host *memory = each->memory;
            each = each->next;
            rf_host_destroy(memory);
        }
    }
    for (size_t k = 0; k < context->folder_count; k++) {
        free(context->folders[k]);
    }
    pthread_mutex_destroy(&context->lock);
    free(context);
}

rf_vector_level rf_context_vector_level(const rf_context *context)
{
    return context != NULL ? context->vector : RF_BASELINE;
}

/* `name` is null if the file may hold any plugin. */
static rf_status read_file(const char *path, rf_kind kind, const char *name, loaded *entry)
{
    const rf_plugin *exported = NULL;
    rf_plugin *plugin = &entry->plugin;
    RF_TRY(rf_descriptor_open(entry->memory, path, &exported));
    RF_TRY(rf_descriptor_widen(entry->memory, exported, plugin));
    if (name != NULL && (plugin->kind != kind || strcmp(plugin->name, name) != 0)) {
        return rf_fail(entry->memory, RF_BAD_PLUGIN,
                       "holds the %s plugin \"%s\", so it must be named %s/%s.so",
                       rf_kind_name(plugin->kind), plugin->name, rf_kind_name(plugin->kind),
                       plugin->name);
    }
    return RF_OK;
}

/* The caller holds the lock. */
static rf_status load(rf_context *context, const char *path, rf_kind kind, const char *name,
                      const rf_plugin **plugin, rf_error *error)
{
    rf_host *memory = rf_host_create(context, NULL);
    loaded *entry = memory != NULL ? rf_allocate(memory, 1, loaded) : NULL;
    rf_status status = RF_NO_MEMORY;
    if (entry != NULL) {
        *entry = (loaded){.memory = memory, .searched = name != NULL};
        status = read_file(path, kind, name, entry);
    }
    if (status == RF_OK) {
        entry->next = context->plugins[entry->plugin.kind];
        context->plugins[entry->plugin.kind] = entry;
        *plugin = &entry->plugin;
        return RF_OK;
    }
    if (status == RF_NO_MEMORY) {
        out_of_memory(error);
    } else {
        const bool has_path = status == RF_IO;
        rf_error_set(error, status, NULL, "%s%s%s", has_path ? "" : path, has_path ? "" : " ",
                     memory->error->message);
    }
    rf_host_destroy(memory);
    return status;
}

rf_status rf_plugin_load(rf_context *context, const char *path, const rf_plugin **plugin,
                         rf_error *error)
{
    char absolute[PATH_MAX];
    *plugin = NULL;
    if (realpath(path, absolute) == NULL) {
        return rf_error_set(error, RF_IO, NULL, "there is no file \"%s\"", path);
    }
    pthread_mutex_lock(&context->lock);
    const rf_status status = load(context, absolute, RF_MODEL, NULL, plugin, error);
    pthread_mutex_unlock(&context->lock);
    return status;
}

static bool is_absence(int reason)
{
    return reason == ENOENT || reason == ENOTDIR;
}

/* Whether a folder may hold that plugin's file. One that cannot be looked at counts, and then fails
 * to load, since to pass over it would silently pick another plugin of the same name. */
static bool locate(const char *folder, rf_kind kind, const char *name, char path[PATH_ROOM])
{
    struct stat facts;
    (void)snprintf(path, PATH_ROOM, "%s/%s/%s.so", folder, rf_kind_name(kind), name);
    return lstat(path, &facts) == 0 || !is_absence(errno);
}

/* Leaves *plugin null if there is no such file. The caller holds the lock. */
static rf_status search(rf_context *context, rf_kind kind, const char *name,
                        const rf_plugin **plugin, rf_error *error)
{
    for (const loaded *each = context->plugins[kind]; each != NULL; each = each->next) {
        if (each->searched && strcmp(each->plugin.name, name) == 0) {
            *plugin = &each->plugin;
            return RF_OK;
        }
    }
    char path[PATH_ROOM];
    for (size_t k = 0; k < context->folder_count && rf_is_name(name); k++) {
        if (locate(context->folders[k], kind, name, path)) {
            return load(context, path, kind, name, plugin, error);
        }
    }
    return RF_OK;
}

/* Adds the names of one folder's plugin files of a kind to the keys of the table `names`. */
static rf_status gather_names(const char *folder, rf_kind kind, rf_spec *names, rf_error *error)
{
    char path[PATH_ROOM];
    (void)snprintf(path, sizeof path, "%s/%s", folder, rf_kind_name(kind));
    DIR *listing = opendir(path);
    if (listing == NULL) {
        return is_absence(errno) ? RF_OK : rf_refuse_file(error, path, errno);
    }
    /* NOLINTNEXTLINE(concurrency-mt-unsafe): the listing is this thread's own */
    for (const struct dirent *file = NULL; (file = readdir(listing)) != NULL;) {
        const size_t length = strlen(file->d_name);
        if (length > 3 && file->d_name[0] != '.' && strcmp(file->d_name + length - 3, ".so") == 0) {
            (void)snprintf(path, sizeof path, "%.*s", (int)length - 3, file->d_name);
            rf_spec_set(names, path, rf_spec_flag(true));
        }
    }
    closedir(listing);
    return RF_OK;
}

/* The caller frees *names, even on failure. */
static rf_status names_of(const rf_context *context, rf_kind kind, rf_spec **names, rf_error *error)
{
    *names = rf_spec_table();
    for (size_t k = 0; k < context->folder_count; k++) {
        RF_TRY(gather_names(context->folders[k], kind, *names, error));
    }
    return rf_spec_is_whole(*names) ? RF_OK : out_of_memory(error);
}

/* ` (it is a convection plugin)`, for a name given in the wrong field; or nothing. */
static rf_phrase other_kind_hint(const rf_context *context, const char *name)
{
    rf_phrase hint = {""};
    char path[PATH_ROOM];
    for (size_t k = 0; k < context->folder_count * RF_KIND_COUNT && rf_is_name(name); k++) {
        const rf_kind kind = (rf_kind)(k % RF_KIND_COUNT);
        if (locate(context->folders[k / RF_KIND_COUNT], kind, name, path)) {
            (void)snprintf(hint.text, sizeof hint.text, " (it is a %s plugin)", rf_kind_name(kind));
            break;
        }
    }
    return hint;
}

static rf_status refuse_name(const rf_context *context, rf_kind kind, const char *name,
                             rf_error *error)
{
    rf_options options = {.wrong = name};
    rf_spec *names = NULL;
    const rf_status status = names_of(context, kind, &names, error);
    for (size_t k = 0; k < rf_spec_key_count(names); k++) {
        if (rf_is_name(rf_spec_key(names, k))) {
            rf_options_add(&options, rf_spec_key(names, k), strlen(rf_spec_key(names, k)));
        }
    }
    rf_spec_free(names);
    RF_TRY(status);
    const rf_phrase hint =
        options.best[0] != '\0' ? rf_options_hint(&options) : other_kind_hint(context, name);
    const bool none = options.list[0] == '\0';
    return rf_error_set(
        error, RF_INVALID, NULL, "unknown %s plugin \"%s\"%s; %s%s", rf_kind_name(kind),
        rf_printable(name).text, hint.text,
        none ? "no plugin folder holds any (see RHOFLUX_PLUGIN_PATH)" : "there are ", options.list);
}

static rf_status check_kind(rf_kind kind, rf_error *error)
{
    if ((unsigned)kind < RF_KIND_COUNT) {
        return RF_OK;
    }
    rf_error_set(error, RF_INVALID, NULL, "%d is no kind of plugin", (int)kind);
    return RF_INVALID;
}

rf_status rf_plugin_find(rf_context *context, rf_kind kind, const char *name,
                         const rf_plugin **plugin, rf_error *error)
{
    *plugin = NULL;
    RF_TRY(check_kind(kind, error));
    const char *wanted = name != NULL ? name : "";
    pthread_mutex_lock(&context->lock);
    const rf_status status = search(context, kind, wanted, plugin, error);
    pthread_mutex_unlock(&context->lock);
    return status == RF_OK && *plugin == NULL ? refuse_name(context, kind, wanted, error) : status;
}

/* False to stop. Running out of memory says nothing about a file, so it goes to *status. */
static bool visit_name(rf_context *context, rf_kind kind, const char *name,
                       bool (*visit)(void *data, const rf_plugin_file *file), void *data,
                       rf_status *status)
{
    char path[PATH_ROOM];
    bool shadowed = false;
    for (size_t k = 0; k < context->folder_count; k++) {
        if (!locate(context->folders[k], kind, name, path)) {
            continue;
        }
        rf_error problem;
        rf_plugin_file file = {sizeof file, kind, name, path, shadowed, NULL, NULL};
        if (!rf_is_name(name)) {
            file.problem = "a plugin's name may hold only a-z, 0-9 and _";
        } else if (!shadowed &&
                   rf_plugin_find(context, kind, name, &file.plugin, &problem) != RF_OK) {
            file.problem = problem.message;
            *status = problem.status == RF_NO_MEMORY ? RF_NO_MEMORY : RF_OK;
        }
        if (*status != RF_OK || !visit(data, &file)) {
            return false;
        }
        shadowed = true;
    }
    return true;
}

rf_status rf_plugin_list(rf_context *context, rf_kind kind,
                         bool (*visit)(void *data, const rf_plugin_file *file), void *data,
                         rf_error *error)
{
    RF_TRY(check_kind(kind, error));
    rf_spec *names = NULL;
    rf_status status = names_of(context, kind, &names, error);
    bool more = status == RF_OK;
    for (size_t k = 0; more && k < rf_spec_key_count(names); k++) {
        more = visit_name(context, kind, rf_spec_key(names, k), visit, data, &status);
    }
    rf_spec_free(names);
    return status == RF_NO_MEMORY ? out_of_memory(error) : status;
}
