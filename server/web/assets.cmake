# Builds the dashboard, its libraries and the examples into the server. Sets `assets_source`.
enable_language(ASM)
set(web ${CMAKE_CURRENT_LIST_DIR})

find_path(KATEX_DIR katex.min.js PATHS /usr/share/javascript/katex REQUIRED)
# Debian has no package of uPlot, so it comes from npm, at the version and hash in the lock file.
set(npm_dir ${CMAKE_CURRENT_BINARY_DIR}/npm)
set(UPLOT_DIR ${npm_dir}/node_modules/uplot/dist CACHE PATH "uPlot's dist folder")
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${web}/package-lock.json)
if(UPLOT_DIR MATCHES "^${npm_dir}" AND (NOT EXISTS ${UPLOT_DIR} OR NOT ${npm_dir}/node_modules IS_NEWER_THAN ${web}/package-lock.json))
  find_program(NPM npm REQUIRED)
  file(COPY ${web}/package.json ${web}/package-lock.json DESTINATION ${npm_dir})
  execute_process(COMMAND ${NPM} ci --omit=dev --ignore-scripts --no-audit --no-fund --prefer-offline --silent
                  WORKING_DIRECTORY ${npm_dir} COMMAND_ERROR_IS_FATAL ANY)
  file(TOUCH ${npm_dir}/node_modules)
endif()

set(asset_files "")
set(asset_bytes "")
set(asset_table "")
macro(embed name file)
  list(LENGTH asset_files n)
  list(APPEND asset_files ${file})
  string(APPEND asset_bytes ".Lname${n}: .asciz \"${name}\"\n.Lbegin${n}: .incbin \"${file}\"\n.Lend${n}:\n")
  string(APPEND asset_table ".quad .Lname${n}, .Lbegin${n}, .Lend${n}\n")
endmacro()
macro(embed_folder prefix folder pattern)
  file(GLOB_RECURSE names CONFIGURE_DEPENDS RELATIVE ${folder} ${folder}/${pattern})
  foreach(name ${names})
    embed(${prefix}/${name} ${folder}/${name})
  endforeach()
endmacro()

embed(api.binpb ${PROJECT_BINARY_DIR}/proto/api.binpb)
embed_folder("" ${web}/static *)
embed_folder(/examples ${PROJECT_SOURCE_DIR}/examples/data *)
embed(/lib/katex/katex.min.js ${KATEX_DIR}/katex.min.js)
embed(/lib/katex/katex.min.css ${KATEX_DIR}/katex.min.css)
embed_folder(/lib/katex/fonts ${KATEX_DIR}/fonts *.woff2)
embed(/lib/uplot/uPlot.iife.min.js ${UPLOT_DIR}/uPlot.iife.min.js)
embed(/lib/uplot/uPlot.min.css ${UPLOT_DIR}/uPlot.min.css)

set(assets_source ${CMAKE_CURRENT_BINARY_DIR}/assets.s)
file(GENERATE OUTPUT ${assets_source} CONTENT
".section .rodata
${asset_bytes}
.section .data.rel.ro,\"aw\"
.balign 8
.globl kLeastactionAssets
kLeastactionAssets:
${asset_table}.quad 0, 0, 0
.section .note.GNU-stack,\"\",%progbits
")
set_source_files_properties(${assets_source} PROPERTIES OBJECT_DEPENDS "${asset_files}")
set(KATEX_LICENSE /usr/share/doc/libjs-katex/copyright PARENT_SCOPE)
set(UPLOT_LICENSE ${UPLOT_DIR}/../LICENSE PARENT_SCOPE)
