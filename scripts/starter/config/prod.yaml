# What production needs beyond node_modules/keelson/config/default.yaml, which lists every setting.
# Keep secrets, such as database.url, in the environment. Settings for all profiles go in default.yaml beside this file.
