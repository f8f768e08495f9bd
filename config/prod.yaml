# What your production needs beyond default.yaml. Keep secrets, such as database.url, in the environment.
