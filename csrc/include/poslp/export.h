/* Marks the symbols that the shared library exports. All others are hidden. */
#ifndef POSLP_EXPORT_H
#define POSLP_EXPORT_H

#if defined(POSLP_STATIC)
#define POSLP_API
#elif defined(_WIN32) && defined(POSLP_BUILDING)
#define POSLP_API __declspec(dllexport)
#elif defined(_WIN32)
#define POSLP_API __declspec(dllimport)
#else
#define POSLP_API __attribute__((visibility("default")))
#endif

#endif
