FROM node:24-bookworm-slim AS build
WORKDIR /app
COPY package.json package-lock.json .npmrc ./
RUN npm ci --include=dev --ignore-scripts
COPY . .
# The image serves from DATABASE_URL, so the embedded PostgreSQL stays behind with the build tools.
RUN npm run build:production

FROM node:24-bookworm-slim
ENV NODE_ENV=production
WORKDIR /app
COPY --from=build /app/node_modules node_modules
COPY --from=build /app/package.json ./
COPY --from=build /app/bin bin
COPY --from=build /app/config config
COPY --from=build /app/locales locales
COPY --from=build /app/migrations migrations
COPY --from=build /app/web/api-docs web/api-docs
COPY --from=build /app/web/login web/login
COPY --from=build /app/dist dist
RUN ln -s /app/bin/keelson.js /usr/local/bin/keelson
USER node
EXPOSE 8080
HEALTHCHECK CMD ["node", "-e", "fetch(`http://127.0.0.1:${process.env.PORT ?? 8080}/health/ready`).then((answer) => process.exit(answer.ok ? 0 : 1))"]
ENTRYPOINT ["node", "bin/keelson.js"]
CMD ["serve"]
